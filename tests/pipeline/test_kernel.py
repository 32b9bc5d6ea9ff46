"""A kernel ends in silence, and leaves its notebook's files whole."""

import sys
import tempfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from oneprice.pipeline.display import Display
from oneprice.pipeline.kernel import Kernel

pytestmark = pytest.mark.pipeline

# A busy machine does this by chance: the thread that took the request to shut down has found the
# channel for its answer open, and is held up before it sends.
HELD_UP = """
def hold_up(channel):
    import threading, time

    schedule = channel.schedule

    def slowly(action):
        if threading.current_thread().name != "Control":
            return schedule(action)
        pipe = channel._event_pipe
        time.sleep(0.5)
        pipe.send(b"")
        schedule(action)

    channel.schedule = slowly

hold_up(get_ipython().kernel.iopub_thread)
"""

LEFT_OPEN = """
import atexit, pathlib

atexit.register(pathlib.Path("goodbye.txt").touch)
file = open("notes.txt", "w")
file.write("never flushed")
"""


def run_and_release(source, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    nbformat.write(notebook, path := folder / "one cell.ipynb")
    with (
        Display() as display,
        display.task("one cell") as task,
        Kernel(path, task, root=folder, data=folder, output=folder, variables={}) as kernel,
    ):
        NotebookClient(notebook, km=kernel.manager, startup_timeout=600).execute()
        kernel.release()
    return kernel.manager


def test_a_slow_answer_to_the_request_to_shut_down_prints_nothing(tmp_path, capfd):
    run_and_release(HELD_UP, tmp_path)
    assert "".join(capfd.readouterr()) == ""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere kernels always use ports")
@pytest.mark.parametrize(("depth", "transport"), [(1, "ipc"), (100, "tcp")])
def test_a_kernel_needs_no_port_unless_its_sockets_path_is_too_long(
    tmp_path, monkeypatch, depth, transport
):
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        (temporary := Path(short) / ("t" * depth)).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(temporary))
        assert run_and_release(LEFT_OPEN, tmp_path).transport == transport
        assert list(temporary.iterdir()) == []
    assert (tmp_path / "goodbye.txt").exists()


def test_what_a_notebook_left_for_the_end_is_done(tmp_path):
    run_and_release(LEFT_OPEN, tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "never flushed"
    assert (tmp_path / "goodbye.txt").exists()
