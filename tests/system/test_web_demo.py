"""`demo --serve`, as a user starts and stops it."""

import signal
import subprocess
import sys

import pytest

import pages


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT")
def test_the_demo_has_dew_to_find_a_station_to_watch_and_can_be_issued(tmp_path):
    command = [sys.executable, "-m", "pyracal", "demo", "--serve", "--method", "iso9847-Ib", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            client = pages.Client(process.stdout.readline().split()[-1])
            dewy, *others = client.get("campaign")["instruments"]
            assert "dew on T1" in str(dewy["findings"]) and not any(each["set_aside"] for each in others)
            assert client.get("station")["status"]["state"] == "measuring"
            assert client.edit("preview", serial="T2")["can_be_issued"]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1] == "" and process.returncode == 0
