"""Filling the raw-data folder. Only a file with the catalogue's checksum ever lands there."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.data.catalogue import Source, check_raw


def given_folder(folder: Path | None = None) -> Path | None:
    """Return the folder of source files that the user gave, as an option or in the environment.

    A relative path in the environment is tried from here, and then from the project's root: stages
    run there, and notebooks in their own folder.
    """
    here, origin = Path.cwd(), "The data folder"
    bases = [here]
    if folder is None and (variable := os.environ.get("ONEPRICE_DATA_DIR")):
        folder, origin = Path(variable), "ONEPRICE_DATA_DIR: the folder"
        bases += [parent for parent in here.parents if (parent / "params.yaml").is_file()]
        # An experiment of DVC's may run in a copy of the project.
        bases.append(Path(os.environ.get("DVC_ROOT", here)))
    if folder is None:
        return None
    # Unlike Path.expanduser, this leaves the name of an unknown user to be reported below.
    places = [base / os.path.expanduser(folder) for base in bases]  # noqa: PTH111
    for place in places:
        if place.is_dir():
            return place.resolve()
    tried = listing(dict.fromkeys(map(os.path.normpath, places)))
    raise InputError(f"{origin} '{folder}' does not exist. Check the path: tried {tried}.")


def fetch(
    wanted: Iterable[Source],
    raw: Path,
    *,
    folder: Path | None = None,
    offline: bool = False,
    say: Callable[[str], None] = print,
) -> dict[Source, str]:
    """Bring missing files into `raw`, from `folder` or else by download.

    ``ONEPRICE_OFFLINE=1`` forbids downloads, and ``ONEPRICE_MIRROR`` names an address to download
    from instead of the catalogue's.

    Returns
    -------
    dict
        The files that could not be had, each with the reason.
    """
    offline = offline or os.environ.get("ONEPRICE_OFFLINE", "0") not in ("", "0")
    raw.mkdir(parents=True, exist_ok=True)
    failures: dict[Source, str] = {}
    missing = [source for source in wanted if not check_raw(source, raw / source.name)]
    with ExitStack() as stack:

        @cache
        def downloader() -> Any:
            from oneprice.data.download import Downloader

            stack.enter_context((one := Downloader()).session)
            return one

        # Beside `raw` and not in it, so that not even a killed run leaves a fragment there.
        incoming = stack.enter_context(tempfile.TemporaryDirectory("", ".incoming-", raw.parent))
        for source in missing:
            arrived, reasons = Path(incoming) / source.name, []
            if folder and source.matches(folder / source.name):
                shutil.copyfile(folder / source.name, arrived)
            else:
                if folder:
                    wrong = (folder / source.name).exists()
                    reasons.append(f"{'wrong checksum' if wrong else 'not found'} in {folder}")
                reasons.append(
                    "offline" if offline else downloader().get(source, _address(source), arrived)
                )
            if source.matches(arrived):
                arrived.replace(raw / source.name)
                say(f"Fetched {source.name}")
            else:
                failures[source] = "; ".join(reasons)
    return failures


def in_brief(failures: dict[Source, str]) -> str:
    """Say which files could not be had, in a line for each reason."""
    return "\n".join(
        f"Could not get {count(len(files), 'file')} ({reason}): "
        f"{listing((source.name for source in files), 3)}."
        for reason, files in _by_reason(failures).items()
    )


def where_to_get(failures: dict[Source, str]) -> str:
    """List files that could not be had, with their publishers and addresses, and what to do."""
    lines = []
    for reason, files in _by_reason(failures).items():
        lines.append(f"{count(len(files), 'file')} ({reason})")
        lines += [f"  {one.name}\n    {one.publisher}: {one.address}" for one in files]
    advice = "Try again later, or save them in a folder and run `oneprice fetch --from FOLDER`."
    return "\n".join([*lines, advice])


def _by_reason(failures: dict[Source, str]) -> dict[str, list[Source]]:
    groups: dict[str, list[Source]] = {}
    for source, reason in failures.items():
        groups.setdefault(reason, []).append(source)
    return groups


def _address(source: Source) -> str:
    mirror = os.environ.get("ONEPRICE_MIRROR")
    return f"{mirror.rstrip('/')}/{quote(source.name)}" if mirror else source.address
