"""tools/run.py, the README's way in."""

import os
import signal
import subprocess
import sys

import pytest

from helpers import ROOT

SLOW_TO_STOP = """
import time
try:
    print("ready", flush=True)
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(1)
    print("finished")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="no process groups")
def test_at_ctrl_c_a_command_may_finish_what_it_is_doing(tmp_path):
    (tmp_path / "pyracal.py").write_text(SLOW_TO_STOP)
    script = (
        "import signal, sys, run; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "run.set_up, run.PYTHON = len, sys.executable; sys.exit(run.main(['serve']))"
    )
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tools")}
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, start_new_session=True, **streams
    ) as process:
        assert process.stdout.readline() == "ready\n"
        os.killpg(process.pid, signal.SIGINT)
        assert process.stdout.read() == "finished\n"
    assert process.returncode == 0
