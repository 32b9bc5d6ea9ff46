import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from oneprice import InputError
from oneprice.data import fetch as fetching
from oneprice.data.catalogue import Source, dataset_names, sources, sources_of
from oneprice.data.fetch import fetch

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


class Replies(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        reply = self.server.script[min(self.server.requests, len(self.server.script)) - 1]
        if reply == "silence":
            self.server.released.wait(5)
            return
        bodies = {"page": b"<!DOCTYPE html><p>Sign in", "wrong": CONTENT.replace(b"1.5", b"9.5")}
        body = bodies.get(reply, CONTENT)
        self.send_response(503 if reply == "busy" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if reply == "partial" else body)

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
        monkeypatch.setattr(fetching, "PAUSE_SECONDS", 0)
        monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", (3, 3))
        yield server
        server.released.set()
        server.shutdown()


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_download_is_retried_and_then_not_repeated(server, tmp_path):
    server.script = ["busy", "partial", "good"]
    for _ in range(2):
        assert fetch([SOURCE], tmp_path / "raw") == {}
    assert (tmp_path / "raw" / "prices.csv").read_bytes() == CONTENT
    assert server.requests == 3


@pytest.mark.parametrize(
    ("reply", "reason"),
    [("page", "web page"), ("wrong", "checksum"), ("partial", "broke off"), ("busy", "503")],
)
def test_a_bad_reply_leaves_nothing_behind(server, tmp_path, reply, reason):
    server.script = [reply]
    assert reason in fetch([SOURCE], tmp_path / "raw")[SOURCE]
    assert files_in(tmp_path) == []


def test_a_silent_server_times_out_and_is_not_asked_for_the_next_file(
    server, tmp_path, monkeypatch
):
    monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", (3, 0.3))
    server.script = ["silence"]
    failures = fetch([SOURCE, replace(SOURCE, name="more.csv")], tmp_path / "raw")
    assert ["no answer" in reason for reason in failures.values()] == [True, True]
    assert server.requests <= 1


def test_a_refused_connection_is_a_reason_and_no_crash(server, tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ONEPRICE_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "no answer" in fetch([SOURCE], tmp_path / "raw")[SOURCE]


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
