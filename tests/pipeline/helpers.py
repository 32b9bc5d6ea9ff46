import subprocess

from oneprice.pipeline.ledger import open_ledger


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def append(path, text):
    with path.open("a") as file:
        file.write(text)


def read(project, name):
    return (project / "reports" / name).read_text()


def git(folder, *arguments):
    return subprocess.check_output(["git", *map(str, arguments)], cwd=folder, text=True)


def commit(project):
    git(project, "config", "user.name", "An economist")
    git(project, "config", "user.email", "economist@example.org")
    git(project, "add", "--all")
    git(project, "commit", "--quiet", "--no-gpg-sign", "--message", "Results")


def stale(project):
    """Return the stages that `dvc status` would list."""
    with open_ledger(project) as ledger:
        return {name for name, stage in ledger.stages.items() if stage.status()}
