"""The files of the repository's root that a project is made from."""

from pathlib import Path

from oneprice.core.sources import PACKAGE

FOLDER_NOTES = ("data/README.md", "figures/README.md", "reports/README.md")


def shipped(name: str) -> Path:
    """Return a file of the repository's root, which a wheel carries inside the package."""
    packaged = PACKAGE / "template"
    return (packaged if packaged.is_dir() else PACKAGE.parents[1]) / name
