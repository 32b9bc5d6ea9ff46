import hashlib
import socket
import ssl
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from types import SimpleNamespace

import pytest
from urllib3.util import retry

from oneprice import InputError
from oneprice.data import download
from oneprice.data.catalogue import Source, dataset_names, sources, sources_of
from oneprice.data.fetch import fetch, given_folder, in_brief, where_to_get

CONTENT = b"date,price\n" + b"2004-01,1.5\n" * 500
SOURCE = Source(
    name="prices.csv",
    publisher="A statistics office",
    citation="",
    licence="",
    size=len(CONTENT),
    sha256=hashlib.sha256(CONTENT).hexdigest(),
    address="",
)
MORE = [replace(SOURCE, name=f"more-{number}.csv") for number in range(4)]


class Replies(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        reply = self.server.script[min(self.server.requests, len(self.server.script)) - 1]
        if reply == "silence":
            self.server.released.wait(5)
            return
        bodies = {"page": b"<!DOCTYPE html><p>Sign in", "wrong": CONTENT.replace(b"1.5", b"9.5")}
        body = bodies.get(reply, CONTENT)
        status, _, seconds = reply.partition(" wait ")
        self.send_response(int(status) if status.isdigit() else 200)
        if seconds:
            self.send_header("Retry-After", seconds)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if reply in ("partial", "stall") else body)
        if reply == "stall":
            self.server.released.wait(5)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Replies) as server:
        server.requests, server.script, server.released = 0, ["good"], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ONEPRICE_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ONEPRICE_OFFLINE")
        server.waits = []
        monkeypatch.setattr(download, "time", SimpleNamespace(sleep=server.waits.append))
        monkeypatch.setattr(retry, "time", SimpleNamespace(sleep=server.waits.append))
        yield server
        server.released.set()
        server.shutdown()


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_download_is_retried_and_then_not_repeated(server, tmp_path):
    server.script = ["503", "partial", "good"]
    for _ in range(2):
        assert fetch([SOURCE], tmp_path / "raw") == {}
    assert (tmp_path / "raw" / "prices.csv").read_bytes() == CONTENT
    assert server.requests == 3


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        ("page", "web page"),
        ("wrong", "checksum"),
        ("partial", "broke off"),
        ("503", "503"),
        ("404", "404"),
    ],
)
def test_a_bad_reply_leaves_nothing_behind(server, tmp_path, reply, reason):
    server.script = [reply]
    assert reason in fetch([SOURCE], tmp_path / "raw")[SOURCE]
    assert files_in(tmp_path) == []


@pytest.mark.parametrize("script", [["stall"], ["silence"], ["stall", "silence", "stall"]])
def test_a_pause_costs_no_file(server, tmp_path, monkeypatch, script):
    monkeypatch.setattr(download, "STALL_SECONDS", 0.5)
    server.script = [*script, "good"]
    assert fetch([SOURCE, *MORE], tmp_path / "raw") == {}


def test_a_file_that_never_comes_costs_no_other(server, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "STALL_SECONDS", 0.5)
    server.script = ["silence", "silence", "good"]
    assert list(fetch([SOURCE, *MORE], tmp_path / "raw")) == [SOURCE]


def test_a_server_that_is_silent_for_two_files_is_not_asked_again(server, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "STALL_SECONDS", 0.1)
    server.script = ["silence"]
    failures = fetch([SOURCE, *MORE], tmp_path / "raw")
    assert ["sent nothing" in reason for reason in failures.values()] == [True] * 5
    assert server.requests <= 4


@pytest.mark.parametrize(("reply", "wait"), [("429 wait 7", 7), ("429", 0.5), ("429 wait x", 0.5)])
def test_a_server_that_asks_for_a_pause_gets_it(server, tmp_path, reply, wait):
    server.script = [reply, "good"]
    assert fetch([SOURCE], tmp_path / "raw") == {}
    assert sum(server.waits) == wait


@pytest.mark.parametrize(
    ("reply", "reason", "requests"), [("429 wait 3600", "60 minutes", 1), ("429", "429", 4)]
)
def test_a_server_that_wants_no_more_is_left_alone(server, tmp_path, reply, reason, requests):
    server.script = [reply]
    failures = fetch([SOURCE, *MORE], tmp_path / "raw")
    assert [reason in text for text in failures.values()] == [True] * 5
    assert server.requests == requests


def test_with_no_network_the_first_file_settles_it_in_seconds(server, tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ONEPRICE_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        failures = fetch([SOURCE, *MORE], tmp_path / "raw")
    assert sum(server.waits) == download.PAUSE_SECONDS
    assert in_brief(failures).startswith("Could not get 5 files (no answer from 127.0.0.1")
    assert in_brief(failures).count("no answer") == where_to_get(failures).count("no answer") == 1
    assert "oneprice fetch --from" in where_to_get(failures)


def self_signed(path):
    """Write a key and a certificate for this computer, which no authority has signed."""
    x509 = pytest.importorskip("cryptography.x509")
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives import serialization as forms
    from cryptography.hazmat.primitives.asymmetric import ec

    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    day, now = timedelta(days=1), datetime.now(UTC)
    here = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(here, critical=False).sign(key, hashes.SHA256())
    secret = key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption())
    path.write_bytes(secret + certificate.public_bytes(forms.Encoding.PEM))
    return path


def test_a_certificate_failure_is_named_with_a_remedy_that_works(server, tmp_path, monkeypatch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate := self_signed(tmp_path / "own.pem"))
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv("ONEPRICE_MIRROR", f"https://127.0.0.1:{server.server_port}")
    reason = fetch([SOURCE], tmp_path / "raw")[SOURCE]
    assert "certificate" in reason
    assert "REQUESTS_CA_BUNDLE" in reason
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert fetch([SOURCE], tmp_path / "raw") == {}


@pytest.mark.parametrize("given", ["~/paper/files", "../files", "files"])
def test_the_data_folder_may_begin_with_a_tilde_or_be_relative(tmp_path, monkeypatch, given):
    for name in ("files", "notebooks"):
        (tmp_path / "paper" / name).mkdir(parents=True)
    (tmp_path / "paper" / "params.yaml").touch()
    monkeypatch.chdir(tmp_path / "paper" / "notebooks")
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    monkeypatch.setenv("ONEPRICE_DATA_DIR", given)
    assert given_folder() == tmp_path / "paper" / "files"
    monkeypatch.setenv("ONEPRICE_DATA_DIR", f"{given}-not")
    with pytest.raises(InputError, match=r"ONEPRICE_DATA_DIR.*does not exist"):
        given_folder()


def test_a_folder_comes_first_but_only_with_the_right_checksum(server, tmp_path):
    (tmp_path / "prices.csv").write_bytes(CONTENT[:-1] + b"0")
    failures = fetch([SOURCE], tmp_path / "raw", folder=tmp_path, offline=True)
    assert "wrong checksum" in failures[SOURCE]
    (tmp_path / "prices.csv").write_bytes(CONTENT)
    assert fetch([SOURCE], tmp_path / "raw", folder=tmp_path) == {}
    assert server.requests == 0


def test_another_file_in_raw_is_reported_and_never_overwritten(server, tmp_path):
    (tmp_path / "prices.csv").write_text("my own edits")
    with pytest.raises(InputError, match="checksum differs"):
        fetch([SOURCE], tmp_path)
    assert (tmp_path / "prices.csv").read_text() == "my own edits"


def test_every_source_has_the_catalogues_checksum(data_dir):
    assert set(sources_of(dataset_names())) <= set(sources().values())
    assert [s.name for s in sources().values() if not s.matches(data_dir / s.name)] == []
