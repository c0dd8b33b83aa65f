"""The commands, as a user runs them against `pyracal simulate`."""

import contextlib
import json
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from helpers import pyracal, refusal, results
from pyracal import InputError
from pyracal.station.link import ports
from pyracal.station.link.operations import connect


@contextlib.contextmanager
def simulator(*options):
    command = [sys.executable, "-m", "pyracal", "simulate", "--listen", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[5].rstrip(",")
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()


def test_from_init_to_certificate(tmp_path):
    with simulator("--speed", "20000") as port:

        def run(*arguments):
            done = pyracal(*arguments, "--port", port, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            return done.stdout

        assert pyracal("init", cwd=tmp_path).returncode == 0
        assert "not configured" in run("status")
        assert "clock --set" in run("configure", "campaign.toml")
        assert "clock is not set" in refusal(pyracal("start", "--port", port))
        assert "it was not set" in run("clock", "--set")
        run("start")
        deadline = time.monotonic() + 240
        while json.loads(run("status", "--json"))["status"]["instruments"][1]["series"] < 2:
            assert time.monotonic() < deadline
        with socket.create_connection(("127.0.0.1", int(port.rpartition(":")[2]))):  # another host, beside it
            assert "T1" in run("watch", "--count", "1")
        run("stop")
        assert not run("pull").startswith("0 new")
        assert run("pull").startswith("0 new")
    assert pyracal("calibrate", "campaign.toml", "--out", "out", cwd=tmp_path).returncode in (0, 3)
    assert 7 < results(tmp_path / "out")["T1"]["sensitivity"] < 16


def test_the_simulator_answers_and_ends_after_its_clock_is_set_back():
    with simulator("--speed", "20") as port, connect(port) as link:
        link.ask("clock 2016-06-21T12:00:00Z")
        assert 0 <= link.ask("clock")["time"] - 1466510400 < 3600


@pytest.mark.skipif(sys.platform == "win32", reason="no ptys")
@pytest.mark.parametrize("board", ["esp32", "pico2"])
def test_a_pty_with_another_board_behind_it(board):
    with simulator("--pty", "--board", board) as port:
        assert f"({board}, firmware" in pyracal("status", "--port", port).stdout


def test_the_demo_conforms_and_finds_the_truth(tmp_path):
    done = pyracal("demo", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    truth = json.loads((tmp_path / "truth.json").read_text())
    assert len(truth) == 4
    for serial, result in results(tmp_path).items():
        assert result["sensitivity"] == pytest.approx(truth[serial], rel=0.002)  # directional errors are modelled
        assert not result["findings"]
        assert f"{truth[serial]:#.5g}" in done.stdout


def test_neither_demo_nor_init_overwrites_a_campaign(tmp_path):
    (tmp_path / "campaign.toml").write_text("mine")
    assert "not a demo's" in refusal(pyracal("demo", "--out", tmp_path))
    assert "exists already" in refusal(pyracal("init", cwd=tmp_path))
    assert (tmp_path / "campaign.toml").read_text() == "mine"


def test_an_absent_port(tmp_path):
    assert "no such port" in refusal(pyracal("status", "--port", tmp_path / "ttyACM9"))


def test_a_silent_station():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        assert "does not answer" in refusal(pyracal("status", "--port", port))


def test_the_only_board_is_found(monkeypatch):
    def plugged(*vendors):
        listed = [SimpleNamespace(device=f"port{index}", vid=vendor) for index, vendor in enumerate(vendors)]
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listed)
        return ports.find_port(None)

    monkeypatch.delenv("PYRACAL_PORT", raising=False)
    assert plugged(None, 0x046D, 0x2E8A) == "port2"
    with pytest.raises(InputError, match="several serial ports .port0, port1"):
        plugged(0x2E8A, 0x10C4)
    with pytest.raises(InputError, match="no USB serial port"):
        plugged(None)


def test_help_loads_no_numerics():
    script = "import sys, pyracal.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
