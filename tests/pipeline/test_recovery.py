import json
import subprocess
import sys
import time

import psutil
import pytest

from oneprice.pipeline.recovery import clear_after_kill


def test_claims_last_while_their_holder_lives_and_not_once_it_is_killed(tmp_path):
    (claims := tmp_path / ".dvc" / "tmp" / "rwlock").parent.mkdir(parents=True)
    waiting = [sys.executable, "-c", "print(flush=True); input()", "dvc"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        claims.write_text(json.dumps({"write": {"report": {"pid": holder.pid, "cmd": "dvc"}}}))
        clear_after_kill(tmp_path)
        assert claims.exists()

        holder.kill()
        while psutil.Process(holder.pid).status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)
        clear_after_kill(tmp_path)
        assert not claims.exists()


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("schema: '2.0'\nstages: {}", True),
        ("schema: '2.0'\n<<<<<<< HEAD\n", True),
        ("", False),
        ("stages: [", False),
        ("schema: '2.0'\nstages:\n  index:\n    cmd: a\n    deps:\n    - pa", False),
    ],
)
def test_only_a_whole_lock_file_is_kept(tmp_path, text, kept):
    (tmp_path / "dvc.lock").write_text(text)
    clear_after_kill(tmp_path)
    assert (tmp_path / "dvc.lock").exists() == kept
