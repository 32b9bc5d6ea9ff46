"""Sets up .venv, then does a task in it. Needs only Python 3.11 or later; the Makefile calls this.

python make.py                   run everything: `oneprice run`, with any options that follow
python make.py DATA=folder       the same, with the source files from a folder
python make.py test              the tests; with --all, the slow ones too
python make.py lab               JupyterLab
python make.py install | lint | lock
python make.py analyze FILE      any other word is a command of `oneprice`
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
LOCK = "requirements.lock"
_COMPILE = "uv pip compile --quiet --universal --python-version 3.11 --all-extras"

TASKS = {
    "install": [],
    "reproduce": ["python -m oneprice run"],
    "test": ["python -X utf8 -m pytest -n auto --dist loadgroup"],
    "lint": ["ruff check .", "ruff format --check .", "mypy", "lint-imports"],
    "lab": ["jupyter lab notebooks"],
    "lock": [f"{_COMPILE} --no-header --no-annotate pyproject.toml -o {LOCK}"],
}
# The tests already fill the cores, and so do the Pythons that they start, which must read UTF-8.
TEST_SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}


def in_venv(line, *more):
    """Return a command whose program is the environment's."""
    program, *arguments = line.split()
    return [str(SCRIPTS / program), *arguments, *more]


def call(command):
    """Run a command in this folder, and stop with its code if it fails."""
    if code := subprocess.call(command, cwd=ROOT):
        sys.exit(code)


def install():
    """Bring .venv up to the lock file, unless it is there already."""
    stamp = VENV / ".installed"
    # With the folder, since an environment that has been moved still points at the old one.
    inputs = [os.fsencode(ROOT), *((ROOT / n).read_bytes() for n in (LOCK, "pyproject.toml"))]
    digest = hashlib.sha256(b"".join(inputs)).hexdigest().encode()
    if stamp.is_file() and stamp.read_bytes() == digest:
        return
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed: try `python3.12 make.py`.")
    print("Setting up .venv, which takes a minute or two the first time.", flush=True)
    if not any(SCRIPTS.glob("pip*")):
        call([sys.executable, "-m", "venv", str(VENV)])
    pip, uv = "python -m pip install --quiet --disable-pip-version-check", "uv pip install --quiet"
    here = ("--python", str(VENV))
    call(in_venv(f"{pip} --constraint {LOCK} uv"))
    # uv is many times faster, but only pip reads pip's own settings for a mirror or a proxy.
    if subprocess.call(in_venv(f"{uv} --compile-bytecode -r {LOCK}", *here), cwd=ROOT):
        call(in_venv(f"{pip} -r {LOCK}"))
    call(in_venv(f"{uv} --no-deps --no-build-isolation --editable .", *here))
    stamp.write_bytes(digest)


def become(command):
    """End with a command, which takes this process's place so that signals reach it."""
    if os.name != "nt":
        os.execv(command[0], command)
    import signal

    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(words):
    """Do the task that the first word names, passing the others on to it."""
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return
    for word in [word for word in words if word.startswith("DATA=")]:
        os.environ["ONEPRICE_DATA_DIR"] = str(Path(word[len("DATA=") :]).expanduser().resolve())
        words.remove(word)
    task = words.pop(0) if words and not words[0].startswith("-") else "reproduce"
    install()
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath)])
    if task not in TASKS:
        become(in_venv("python -m oneprice", task, *words))
    elif TASKS[task]:
        os.environ.update(TEST_SETTINGS if task == "test" else {})
        os.chdir(ROOT)
        for line in TASKS[task][:-1]:
            call(in_venv(line))
        become(in_venv(TASKS[task][-1], *words))


if __name__ == "__main__":
    main(sys.argv[1:])
