"""The page's server, with no browser."""

import os
import select
import socket
import sys
import threading
from contextlib import closing
from itertools import groupby
from unittest import mock

import numpy as np
import pytest

import pages
import pyracal
from helpers import HOUR, MIDNIGHT, clear_log, shared
from laboratory import LABORATORY, TRACED, campaign, logged, refused, run
from pyracal import times
from pyracal.campaign.write import to_toml
from pyracal.cli import app
from pyracal.station.flashing import install
from pyracal.station.link import operations
from pyracal.station.link.ports import PortBusy, SerialPort
from pyracal.station.link.protocol import Link
from pyracal.web import thinning
from pyracal.web.station import Station

NOON = MIDNIGHT + 12 * HOUR
GAP = {"start": "2026-06-10 16:00", "end": "2026-06-10 18:00", "reason": "Cleaning"}
EVER = {"start": 0, "end": 4e9}


@pytest.fixture
def client(tmp_path):
    log = clear_log()
    log.loc[12 * 60, "t1"] *= 0.9
    log.loc[13 * 60, "t1"] = -9999999
    log.loc[14 * 60 : 14 * 60 + 3, ["ref", "t1"]] *= 0.5
    (tmp_path / "lab.toml").write_text(to_toml(LABORATORY), "utf-8")
    instruments = [TRACED, logged("T1"), logged("T2", "t2")]
    path = campaign(tmp_path, log.assign(t2=1.2 * log["ref"]), laboratory="lab.toml", instrument=instruments)
    with pages.served(path, tmp_path / "out") as client:
        client.path = path
        yield client


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_only_its_own_address_is_answered_and_a_get_changes_nothing(client, tmp_path):
    before, port = contents(tmp_path), client.parts.port
    assert client.parts.hostname == "127.0.0.1" and len(client.parts.path) > 30
    assert client.request("GET", "", Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200
    for path in (
        "/",
        "/api/campaign",
        "/page.js",
        f"{client.parts.path[:-2]}/",
        f"{client.parts.path[:-1]}x/",
        "/%C3%A9/",
    ):
        assert client.request("GET", path)[0] == 403
    foreign = [
        {"Host": f"example.org:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ]
    for headers in foreign:
        assert client.request("GET", "", **headers)[0] == client.request("POST", "api/read", "{}", **headers)[0] == 403
    assert client.request("GET", "../routes.py")[0] == 404 and client.request("POST", "api/read", "x" * 70000)[0] == 413
    assert "default-src 'self'" in client.request("GET", "")[1]["Content-Security-Policy"]
    for name in "exclude include undo read preview issue withdraw start stop pull note proceed".split():
        assert client.request("GET", f"api/{name}")[0] == 405
    assert client.get("campaign")["instruments"] and client.get("certificates")["rows"] == []
    assert "no such archive" in client.get("drift", refused=True, serial="T1")
    assert contents(tmp_path) == before


def test_what_was_left_out_has_its_reason_and_a_finding_its_period(client):
    traces = client.get("traces", serial="T1", **EVER)
    why = dict(zip(traces["rejected"]["time"], traces["rejected"]["why"]))
    assert "more than 2 %" in why[NOON] and "faulty" in why[NOON + HOUR] and "clouded" in why[NOON + 2 * HOUR]
    shown = client.get("campaign")["instruments"][0]
    assert traces["counts"]["kept"] == shown["readings_used"]
    (finding,) = shown["findings"]
    assert finding["code"] == "fill-values" and [period["start"] for period in finding["periods"]] == [NOON + HOUR]
    assert client.get("traces", serial="T1", start=1, end=0)["counts"]["kept"] == 0


@pytest.mark.parametrize(
    "case", ["forgan", "lamp-g207", "lamp-swap-unstable", "shade-unshade", "sum-tilted", "barn-unfit"]
)
def test_every_kind_of_method_is_shown(case, tmp_path):
    with pages.served(shared("cases", case, "campaign.toml"), tmp_path) as client:
        for shown in client.get("campaign")["instruments"]:
            traces = client.get("traces", serial=shown["serial"], **EVER)
            counts = traces["counts"]
            assert (counts["used"], counts["used"] + counts["unused"]) == (shown["series_used"], shown["series"])
            assert counts["kept"] == shown["readings_used"] and all(traces["rejected"]["why"] + traces["unused"]["why"])
            assert traces["irradiance"][0]["value"] and (traces["angle"] is None) == case.startswith("lamp")


def test_an_edit_gives_what_calibrate_gives_and_is_undone_to_the_byte(client):
    original = client.path.read_bytes()
    for serial, moved in (("T2", [False, True]), ("REF", [True, False]), (None, [False, False])):
        change = client.edit("exclude", serial=serial, **GAP)["change"]
        assert [each["before"]["series_used"] != each["after"]["series_used"] for each in change] == moved
    summary = pyracal.calibrate(client.path).summary()
    for key in ("sensitivity", "expanded_uncertainty_percent"):
        assert [each["after"][key] for each in change] == list(summary[key])
    left = client.edit("include", serial="REF", index=0)["campaign"]["instruments"][1]["excluded"]
    assert [(each["serial"], times.iso(each["start"])) for each in left] == [
        (own, "2026-06-10T16:00:00Z") for own in (None, "T2")
    ]
    for _ in range(4):
        client.edit("undo")
    assert client.path.read_bytes() == original and "nothing to undo" in client.edit("undo", refused=True)


def test_a_refused_edit_writes_nothing(client):
    original, revision = client.path.read_bytes(), client.get("campaign")["revision"]
    for change, said in (
        ({"start": "10.6.2026"}, "not a time"),
        ({"reason": "\0"}, "control"),
        ({"serial": "T"}, "no instr"),
    ):
        assert said in client.edit("exclude", refused=True, **{"serial": "T1"} | GAP | change)
    assert client.path.read_bytes() == original
    client.edit("exclude", serial="T1", **GAP)
    assert "meanwhile" in client.post("exclude", refused=True, revision=revision, serial="T1", **GAP)
    client.path.write_bytes(edited := client.path.read_bytes() + b"# by hand\n")
    assert client.get("state")["outdated"]
    assert "changed meanwhile" in client.edit("exclude", refused=True, serial="T1", **GAP)
    assert "changed meanwhile" in client.edit("undo", refused=True)
    assert not client.post("read")["can_undo"] and client.path.read_bytes() == edited


def test_what_was_previewed_is_issued_or_nothing_is(client, tmp_path):
    key = client.edit("preview", serial="T1")["key"]
    changes = {
        "campaign.toml": ("A customer", "Another"),
        "lab.toml": ("1 Road", "3 Road"),
        "log.csv": ("20.0", "20.1"),
    }
    for name, (old, new) in changes.items():
        text = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(text.replace(old.encode(), new.encode(), 1))
        assert client.get("state")["outdated"] and "since the preview" in client.post("issue", refused=True, key=key)
        (tmp_path / name).write_bytes(text)
    assert client.get("certificates")["count"] == 0
    client.post("read")
    second, other = (client.edit("preview", serial=serial)["key"] for serial in ("T1", "T2"))
    numbers = [client.post("issue", key=each)["number"] for each in (key, other)]
    assert "since the preview" in client.post("issue", refused=True, key=second) and not client.get("state")["outdated"]
    written = contents(tmp_path / "out")
    again = pyracal.calibrate(client.path, tmp_path / "out").to_dict()["instruments"]
    assert [(each["certificate"], each["issue"]["state"]) for each in again.values()] == [
        (n, "unchanged") for n in numbers
    ]
    assert contents(tmp_path / "out").keys() == written.keys()


def test_a_campaign_that_cannot_be_reviewed_leaves_the_rest_working(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "No such file" in refused("serve", "absent.toml")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "choose another with --listen" in refused("serve", "--listen", taken.getsockname()[1])
    with pages.served(None, tmp_path) as client:
        assert "there is no campaign.toml" in client.get("campaign", refused=True)
        assert client.get("certificates")["count"] == 0
        campaign(tmp_path)
        assert client.post("read")["instruments"][0]["sensitivity"] == pytest.approx(8)


def test_thinning_keeps_every_spike_and_every_gap():
    time = np.arange(1e6)
    values = np.sin(time / 1e5)
    values[[123_456, 654_321]], values[300_000:310_000] = (9, -9), np.nan
    across, shown = thinning.Line(time, values, np.ones(len(time))).between(0, 1e6, 500)
    assert len(shown) < 1010 and {123_456, 654_321, 299_999, 310_000} <= set(across) and np.isnan(shown).sum() == 1
    assert np.array_equal(shown[np.isfinite(shown)], values[across[np.isfinite(shown)].astype(int)])


@pytest.mark.parametrize("first", range(5000, 5100, 7))
def test_a_gap_breaks_the_line_if_it_is_longer_than_a_column_wherever_it_lies(first):
    time = np.arange(10001.0)
    for missing, breaks in ((99, []), (100, [first - 1])):
        values = np.where((time >= first) & (time < first + missing), np.nan, 1)
        across, shown = thinning.Line(time, values, np.ones(len(time))).between(0, 10000, 100)
        assert across[np.isnan(shown)].tolist() == breaks


@pytest.mark.skipif(sys.platform == "win32", reason="no ptys")
def test_the_page_gives_way_to_a_command_and_a_command_waits_for_the_page():
    ends = os.openpty()
    held = SerialPort(os.ttyname(ends[1]))
    assert Station(held.name, None).look()["link"] == "busy"
    threading.Timer(0.3, held.close).start()
    with mock.patch.object(operations, "Link", lambda port: port), closing(operations.connect(held.name)) as port:
        assert port.name == held.name
    for end in ends:
        os.close(end)


@pytest.mark.skipif(sys.platform == "win32", reason="no ptys")
def test_flashing_waits_for_the_page_and_the_page_keeps_off_until_it_is_over(monkeypatch, tmp_path):
    """mpremote opens the port afresh for each step, and a question between two would land in the board's REPL."""
    monkeypatch.setenv("PYRACAL_CACHE", str(tmp_path))
    ends, seen = os.openpty(), []
    held, alias = SerialPort(os.ttyname(ends[1])), tmp_path / "by-id"
    alias.symlink_to(held.name)

    def between_two_steps(*_):
        seen.extend(Station(name, None).look() for name in (held.name, str(alias)))
        raise pyracal.InputError("the flash failed")

    monkeypatch.setattr(install, "compiled_files", between_two_steps)
    threading.Timer(0.3, held.close).start()
    with pytest.raises(pyracal.InputError, match="the flash failed"):
        install.install(held.name, None, None, {}, False, None, print)
    assert [(each["link"], "`pyracal flash`" in each["why"]) for each in seen] == [("busy", True)] * 2
    assert not select.select([ends[0]], [], [], 0)[0]
    with mock.patch.object(operations, "Link", lambda port: port), closing(operations.connect(held.name, 0)) as port:
        assert port.name == held.name
    for end in ends:
        os.close(end)


def test_a_command_outwaits_a_question_to_a_silent_board(monkeypatch):
    """Just such a board wants `flash`."""
    clock = [0.0]

    def wait(seconds):
        clock[0] += seconds
        return b""

    def opened(name):
        if clock[0] < held_until:
            raise PortBusy(name)
        return name

    with pytest.raises(pyracal.InputError, match="does not answer"):
        Link(mock.Mock(now=lambda: clock[0], read=wait))
    held_until, clock[0] = clock[0], 0
    monkeypatch.setattr(operations, "time", mock.Mock(monotonic=lambda: clock[0], sleep=wait))
    with mock.patch.multiple(operations, SerialPort=opened, Link=str):
        assert operations.connect("silent") == "silent" and held_until > 10


def test_flashing_says_so_where_it_cannot_mark_the_port(monkeypatch, tmp_path):
    (cache := tmp_path / "a file").touch()
    monkeypatch.setenv("PYRACAL_CACHE", str(cache))
    monkeypatch.setattr(install, "compiled_files", mock.Mock(side_effect=pyracal.InputError("it went on")))
    said = []
    with pytest.raises(pyracal.InputError, match="it went on"):
        install.install("loop://", None, None, {}, False, None, said.append)
    assert len(said) == 1 and str(cache) in said[0]


def test_lines_follow_a_change_of_interval_and_never_cross_a_gap(tmp_path):
    log = clear_log(days=1, interval=1)
    hour = log.index / 3600
    log = log[((hour < 10) & (log.index % 60 == 0)) | ((hour >= 10) & (hour < 12)) | (hour == 13) | (hour >= 14)]
    with pages.served(campaign(tmp_path, log), tmp_path / "out") as client:

        def pieces(first, last):
            """The hours at which each stretch of the reference's line begins and ends."""
            line = client.get("traces", serial="T1", start=MIDNIGHT + 3600 * first, end=MIDNIGHT + 3600 * last)
            points = zip(line["irradiance"][0]["time"], line["irradiance"][0]["value"])
            runs = [list(run) for drawn, run in groupby(points, lambda point: point[1] is not None) if drawn]
            return [tuple(round((run[end][0] - MIDNIGHT) / 3600, 1) for end in (0, -1)) for run in runs]

        assert pieces(9, 11) == [(9, 11)]
        assert pieces(11, 15) == [(11, 12), (13, 13), (14, 15)]
        assert pieces(12.2, 12.8) == [(12, 12), (13, 13)]


def test_help_lists_each_command_once_under_its_task():
    text = run("--help")
    assert all(text.count(f"\n  {command.callback.__name__}  ") == 1 for command in app.registered_commands)
    assert (
        text.index("Calibrate and review:")
        < text.index("  serve ")
        < text.index("Run a station:")
        < text.index("  pull ")
    )


def test_the_form_names_its_own_fields_and_takes_whole_days(client):
    wrong = {"To lies before From": {"end": "2026-06-09"}, "Reason: ": {"reason": " "}, "To: ": {"end": "noon"}}
    for said, change in wrong.items():
        assert client.edit("exclude", refused=True, serial=None, **GAP | change).startswith(said)
    shown = client.edit("exclude", serial=None, start="2026-06-10", end="2026-06-12", reason="Rain")["campaign"]
    result = shown["instruments"][0]
    assert times.iso(result["excluded"][0]["end"]) == "2026-06-12T23:59:59Z"
    assert {each["verdict"] for each in result["requirements"]} == {"MISSED", "idle"}
    reference, excluded = client.get("traces", serial="T1", **EVER)["irradiance"]
    assert not reference["value"] and excluded["excluded"] and 900 < max(filter(None, excluded["value"])) < 1200


def test_a_reason_is_asked_for_only_where_it_would_serve(client):
    client.post("issue", key=client.edit("preview", serial="T1")["key"])
    client.edit("exclude", serial=None, **GAP)
    held = client.edit("preview", serial="T1")
    assert (held["action"], held["takes_reason"], held["advice"]) == ("hold", True, "")
    assert (
        "Not from this run: T1.pdf" in client.post("issue", key=client.edit("preview", serial="T2")["key"])["written"]
    )
    client.edit("exclude", serial="T1", start="2026-06-11 08:00", end="2026-06-13", reason="Rain")
    held = client.edit("preview", serial="T1", reason="Typed")
    assert (held["action"], held["takes_reason"]) == ("hold", False) and "new reason" in held["advice"]
    client.path.write_text(client.path.read_text("utf-8").replace('"T1"\n', '"T1"\nreason = "Filed"\n'), "utf-8")
    client.post("read")
    ready = client.edit("preview", serial="T1", reason="Typed")
    assert (ready["can_be_issued"], ready["takes_reason"], ready["reason"]) == (True, False, "Filed")
