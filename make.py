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
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
LOCK = "requirements.lock"
_COMPILE = "uv pip compile --quiet --universal --python-version 3.11 --all-extras"
# The last Python for which every compiled package of the lock file has a wheel.
LAST_WITH_WHEELS = {
    "linux-x86_64": (3, 14),
    "linux-aarch64": (3, 14),
    "macosx-arm64": (3, 15),
    "macosx-x86_64": (3, 13),
    "win-amd64": (3, 15),
}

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


def system():
    """Name the kind of computer that this Python was built for, as in "linux-x86_64"."""
    if sys.platform == "darwin":
        return f"macosx-{platform.machine()}"
    is_musl = "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "")
    return sysconfig.get_platform() + ("-musl" if is_musl else "")


def lacking_wheels(name, version):
    """Say that some packages must be compiled for a system and a Python, if that is so."""
    last = LAST_WITH_WHEELS.get(name)
    if last and version <= last:
        return ""
    if last:
        remedy = f"Install Python 3.{last[1]}, and run `python3.{last[1]} make.py`."
    elif name.startswith("win"):
        remedy = "Install the 64-bit Python for Intel and AMD, which Windows on ARM runs too."
    else:
        remedy = "Use Linux with glibc (such as Debian or Ubuntu), macOS or Windows."
    return (
        f"Some packages of {LOCK} are not published ready-made (as wheels) for Python "
        f"3.{version[1]} on {name}. {remedy} To compile them instead, which takes long and "
        "needs compilers, set ONEPRICE_COMPILE=1."
    )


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
    # An environment that exists has a Python of its own.
    is_settled = any(SCRIPTS.glob("pip*")) or os.environ.get("ONEPRICE_COMPILE")
    if not is_settled and (reason := lacking_wheels(system(), sys.version_info[:2])):
        sys.exit(reason)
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
