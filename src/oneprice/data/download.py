"""Downloading a source file: patient with a slow server, and quick to give up on none."""

import math
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import exceptions
from urllib3.util import Retry

from oneprice.core.progress import with_progress
from oneprice.data.catalogue import Source

# A dead network must show within seconds; a server that has picked up may pause for longer.
CONNECT_SECONDS, STALL_SECONDS = 3.0, 15.0
PAUSE_SECONDS = 0.5
LONGEST_WAIT_SECONDS = 60
ATTEMPTS = 3
_BLOCK_BYTES = 2**16


class _FileError(Exception):
    """One file did not come; the next may."""


class _HostError(_FileError):
    """No file will come from this server."""


class _SilenceError(_FileError):
    """The server took the request, and sent nothing."""


class _Retry(Retry):
    def get_backoff_time(self) -> float:
        # urllib3 makes the first repeat at once.
        return PAUSE_SECONDS * 2 ** (len(self.history) - 1)

    def sleep_for_retry(self, response: Any) -> bool:
        try:
            seconds = math.ceil(self.get_retry_after(response) or 0)
        except exceptions.InvalidHeader:
            return False
        if seconds > LONGEST_WAIT_SECONDS:
            raise _HostError(f"the server asks to be left for {math.ceil(seconds / 60)} minutes")
        if seconds:
            print(f"The server asks for a pause of {seconds} s.", file=sys.stderr, flush=True)
            time.sleep(seconds)
        return seconds > 0


class Downloader:
    """Downloads files in turn, and stops asking a server that cannot serve any."""

    def __init__(self) -> None:
        retries = _Retry(
            total=5,
            connect=1,
            read=1,
            status=3,
            other=0,
            status_forcelist=(408, 429, 500, 502, 503, 504),
            raise_on_status=False,
        )
        self.session = requests.Session()
        for scheme in ("http://", "https://"):
            self.session.mount(scheme, HTTPAdapter(max_retries=retries))
        self._given_up: dict[str, str] = {}
        self._silent_last_time: set[str] = set()

    def get(self, source: Source, address: str, target: Path) -> str:
        """Write a source to `target`, and return why that failed, if it did."""
        host = urlsplit(address).netloc
        if host in self._given_up:
            return self._given_up[host]
        was_silent = host in self._silent_last_time
        self._silent_last_time.discard(host)
        try:
            self._get(source, address, target)
        except _FileError as error:
            if isinstance(error, _SilenceError):
                self._silent_last_time.add(host)
            if isinstance(error, _HostError) or (was_silent and host in self._silent_last_time):
                self._given_up[host] = str(error)
            return str(error)
        return ""

    def _get(self, source: Source, address: str, target: Path) -> None:
        # urllib3's retries end with the headers, so a body that goes wrong is asked for again here.
        for attempt in range(ATTEMPTS):
            time.sleep(attempt * PAUSE_SECONDS)
            with self._request(address) as reply:
                if not (fault := _save(reply, source, target)):
                    return
        raise _FileError(fault)

    def _request(self, address: str) -> requests.Response:
        try:
            reply = self.session.get(address, stream=True, timeout=(CONNECT_SECONDS, STALL_SECONDS))
        except requests.RequestException as error:
            raise _explained(error, urlsplit(address).netloc) from error
        if reply.ok:
            return reply
        reply.close()
        if reply.status_code == requests.codes.too_many_requests:
            raise _HostError("the server answered 429, too many requests")
        raise _FileError(f"the server answered {reply.status_code}")


def _explained(error: requests.RequestException, host: str) -> _FileError:
    cause = getattr(error.args[0], "reason", None) if error.args else None
    if isinstance(error, requests.exceptions.SSLError):
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            return _HostError(f"no secure connection could be made to {host}")
        return _HostError(
            f"the certificate of {host} could not be verified; if your network inspects "
            "connections, set REQUESTS_CA_BUNDLE to the file of its certificate"
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return _HostError(f"the proxy gave no connection to {host}")
    if isinstance(cause, exceptions.ReadTimeoutError):
        return _SilenceError(f"{host} took the request and sent nothing")
    if isinstance(cause, exceptions.ProtocolError):
        return _FileError("the download broke off")
    if isinstance(error, requests.ConnectionError):
        return _HostError(f"no answer from {host}")
    return _FileError(f"the address cannot be used: {error}")


def _save(reply: requests.Response, source: Source, target: Path) -> str:
    """Write the body to `target`, and return what is wrong with it, if anything."""
    blocks = math.ceil(source.size / _BLOCK_BYTES)
    try:
        with target.open("wb") as file:
            for block in with_progress(reply.iter_content(_BLOCK_BYTES), blocks, source.name):
                file.write(block)
                if file.tell() > source.size:
                    break
    except requests.RequestException:
        return "the download broke off"
    if source.matches(target):
        return ""
    with target.open("rb") as file:
        page = file.read(512).lstrip().lower().startswith((b"<!doctype html", b"<html"))
    return "a web page came instead" if page else "the checksum did not match"
