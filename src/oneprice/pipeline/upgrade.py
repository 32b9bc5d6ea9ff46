"""`oneprice upgrade`: this version's notebooks in the place of a release's unedited ones."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from oneprice.core.errors import InputError
from oneprice.core.files import write_text
from oneprice.pipeline.publishing import publish
from oneprice.pipeline.recovery import alone_in
from oneprice.pipeline.shipped import FOLDER_NOTES, as_shipped, digest, expected_digest, shipped
from oneprice.pipeline.version_control import let_git_see_metrics
from oneprice.studies.project import Project

# The `digest` of each notebook that a release shipped, with that release.
RELEASED = {
    "dc6ef5627f462fe7": "0.1.0",  # 01_russian_convergence.ipynb
    "d96cde21ac52a308": "0.1.0",  # 02_iron_ore_breaks.ipynb
    "5b50b49529fd670b": "0.1.0",  # 03_emu_borders.ipynb
    "726069d509f3fb11": "0.1.0",  # 04_philippine_band_tar.ipynb
    "ff223a85640f7f03": "0.1.0",  # 05_market_delineation.ipynb
    # This release called itself 0.1.0 too, though its results differ.
    "f7ea9db81f0416ac": "0.2.0",  # 01_russian_convergence.ipynb
    "82d6862b6d32a204": "0.2.0",  # 02_iron_ore_breaks.ipynb
    "075d7b497a389c51": "0.2.0",  # 03_emu_borders.ipynb
    "cbe962b0fd044bb7": "0.2.0",  # 04_philippine_band_tar.ipynb
    "c276584d2863f0a0": "0.2.0",  # 05_market_delineation.ipynb
    "cb4495be4a9868f8": "0.2.0",  # 06_price_transmission.ipynb
}


def upgrade(project: Project) -> list[str]:
    """Replace the unedited notebooks, keeping each beside its successor; say what was done."""
    lines = []
    with alone_in(project):
        for notebook, new, release in _behind(project):
            name = f"notebooks/{notebook.name}"
            if release:
                # The copy comes first, so that a kill at any point loses nothing.
                kept = _keep(notebook, release)
                text, edited = as_shipped(new)
                publish({notebook: text})
                lines += [edited] if edited else []
                lines.append(f"{name}: replaced. The old one is {kept.name}, beside it.")
            else:
                lines.append(f"{name}: edited, so left alone. The new one is {new}")
        lines = lines or ["The notebooks are up to date."]
        publish({path: shipped(n) for n in FOLDER_NOTES if not (path := project.root / n).exists()})
        if change := let_git_see_metrics(project.root):
            lines.append(change)
    return lines


def mention_upgrade(project: Project) -> str:
    """Return a line on `oneprice upgrade`, the first time that it has something to replace."""
    offer = " ".join(digest(new) for _, new, release in _behind(project) if release)
    said = project.work / "upgrade-mentioned"
    if not offer or (
        said.exists() and set(offer.split()) <= set(said.read_text(encoding="utf-8").split())
    ):
        return ""
    write_text(said, offer)
    return (
        "This version has newer notebooks. `oneprice upgrade` puts them in the place of those "
        "that you have not edited, and keeps the old ones."
    )


def _behind(project: Project) -> Iterator[tuple[Path, Path, str]]:
    """Yield each notebook that differs from this version's, that one, and its release if any."""
    for new in sorted(shipped("notebooks").glob("*.ipynb")):
        notebook = project.root / "notebooks" / new.name
        if not notebook.exists():
            continue
        try:
            found = digest(notebook)
        except InputError:
            found = ""
        if found not in (digest(new), expected_digest(new)):
            yield notebook, new, RELEASED.get(found, "")


def _keep(notebook: Path, release: str) -> Path:
    """Copy a notebook to the first name that is free, unless one already holds this very file."""
    for number in count(1):
        label = release if number == 1 else f"{release}-{number}"
        kept = notebook.with_name(f"{notebook.stem}.{label}.ipynb")
        if not kept.exists() or (kept.is_file() and kept.read_bytes() == notebook.read_bytes()):
            break
    publish({kept: notebook})
    return kept
