"""Filling the raw-data folder. Only a file with the catalogue's checksum ever lands there."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import quote, urlsplit

from oneprice.core.errors import InputError
from oneprice.data.catalogue import Source, check_raw

ATTEMPTS = 3
# To connect, and between two blocks of a reply: a dead network must show within seconds.
TIMEOUT_SECONDS = (3.0, 6.0)
PAUSE_SECONDS = 0.3


class _DownloadError(Exception):
    pass


class _UnreachableError(_DownloadError):
    pass


def given_folder(folder: Path | None = None) -> Path | None:
    """Return the folder of source files that the user gave, as an option or in the environment."""
    if folder is None and (variable := os.environ.get("ONEPRICE_DATA_DIR")):
        folder = Path(variable)
    if folder is not None and not folder.is_dir():
        raise InputError(f"The data folder '{folder}' does not exist. Check the path.")
    return folder and folder.resolve()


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
    unreachable: dict[str, str] = {}
    for source in wanted:
        if check_raw(source, raw / source.name):
            continue
        # Beside `raw` and not in it, so that not even a killed run leaves a fragment there.
        with tempfile.TemporaryDirectory(dir=raw.parent, prefix=".incoming-") as incoming:
            arrived = Path(incoming) / source.name
            reasons = []
            if folder and source.matches(folder / source.name):
                shutil.copyfile(folder / source.name, arrived)
            else:
                if folder:
                    wrong = (folder / source.name).exists()
                    reasons.append(f"{'wrong checksum' if wrong else 'not found'} in {folder}")
                reasons.append("offline" if offline else _download(source, arrived, unreachable))
            if source.matches(arrived):
                arrived.replace(raw / source.name)
                say(f"Fetched {source.name}")
            else:
                failures[source] = "; ".join(reasons)
    return failures


def where_to_get(failures: dict[Source, str]) -> str:
    """List files that could not be had, with their publishers and addresses."""
    return "\n".join(
        f"  {source.name} ({reason})\n    {source.publisher}: {source.address}"
        for source, reason in failures.items()
    )


def _download(source: Source, target: Path, unreachable: dict[str, str]) -> str:
    """Download with retries, and return why it failed, if it did."""
    mirror = os.environ.get("ONEPRICE_MIRROR")
    address = f"{mirror.rstrip('/')}/{quote(source.name)}" if mirror else source.address
    host = urlsplit(address).netloc
    if host in unreachable:
        return unreachable[host]
    started = time.monotonic()
    for attempt in range(ATTEMPTS):
        time.sleep(attempt * PAUSE_SECONDS)
        try:
            _attempt(source, address, target)
            return ""
        except _DownloadError as error:
            failure = error
        silent = isinstance(failure, _UnreachableError)
        if silent and time.monotonic() - started > TIMEOUT_SECONDS[1]:
            break
    if silent:
        unreachable[host] = str(failure)
    return str(failure)


def _attempt(source: Source, address: str, target: Path) -> None:
    import pooch
    import requests

    downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=TIMEOUT_SECONDS)
    try:
        downloader(address, str(target), None)
    except (requests.ConnectionError, requests.Timeout) as error:
        raise _UnreachableError(f"no answer from {urlsplit(address).netloc}") from error
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "an error")
        raise _DownloadError(f"the server answered {status}") from error
    except requests.RequestException as error:
        raise _DownloadError("the download broke off") from error
    if not source.matches(target):
        with target.open("rb") as reply:
            page = reply.read(512).lstrip().lower().startswith((b"<!doctype html", b"<html"))
        raise _DownloadError("a web page came instead" if page else "the checksum did not match")
