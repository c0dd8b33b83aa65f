"""The comparison of `tools/run.py releases`. These tests need no git history."""

import pytest
from releases import campaigns, logger_files, report, worker
from releases.cases import Case
from releases.comparison import Verdict, differences, same

RIGHT, WRONG, OTHER, REFUSED = {"rows": 60}, {"rows": 59}, {"rows": 58}, {"refused": "log.csv: no time column"}
KNOWN, UNKNOWN = Case("file/1.csv", "read", {}, truth=RIGHT), Case("file/1.csv", "read", {})


def compared(case, older, latest, now, corrections=()):
    return list(differences(case, {"older": older, "latest": latest}, now, list(corrections)))


@pytest.mark.parametrize(
    ("case", "older", "latest", "now", "verdict"),
    [
        (KNOWN, RIGHT, RIGHT, RIGHT | {"added": 1}, None),
        (KNOWN, REFUSED, REFUSED, WRONG, None),
        (KNOWN, RIGHT, REFUSED, RIGHT, None),
        (KNOWN, RIGHT, RIGHT, REFUSED, Verdict.NEW),
        (KNOWN, WRONG, RIGHT, REFUSED, Verdict.NEW),
        (KNOWN, RIGHT, REFUSED, WRONG, Verdict.NEW),
        (KNOWN, WRONG, WRONG, OTHER, Verdict.NEW),
        (KNOWN, WRONG, WRONG, {"refused": "crashed: KeyError()"}, Verdict.NEW),
        (UNKNOWN, RIGHT, WRONG, RIGHT, Verdict.NEW),
        (UNKNOWN, {"command pull": True}, {"command pull": True}, {}, Verdict.NEW),
        (KNOWN, RIGHT, REFUSED, REFUSED, Verdict.RELEASED),
        (UNKNOWN, RIGHT, WRONG, WRONG, Verdict.RELEASED),
        (KNOWN, WRONG, WRONG, RIGHT, Verdict.CORRECTED),
        (KNOWN, WRONG, WRONG, REFUSED, Verdict.CORRECTED),
    ],
)
def test_each_difference_is_told_once_with_its_verdict(case, older, latest, now, verdict):
    assert [each.verdict for each in compared(case, older, latest, now)] == [verdict] * bool(verdict)


def test_a_correction_covers_only_what_it_names():
    then, now = {"U of T1": 1.3, "value of T1": 8.0}, {"U of T1": 1.4, "value of T1": 8.001}
    found = compared(UNKNOWN, then, then, now, [{"case": "file/*", "aspect": "U"}, {"case": "x/*", "aspect": "*"}])
    assert [each.verdict for each in found] == [Verdict.MEANT, Verdict.NEW]


def test_a_second_counts_in_a_time_and_the_last_bits_of_a_value_do_not():
    assert not same([1.7e9], [1.7e9 + 1], "times") and not same([1.0, None], [1.0, 0.0])
    assert same([0.1 + 0.2, None], [0.3, None])


def test_differences_of_one_cause_take_two_lines():
    cases = [Case(f"file/{seed}.csv", "read", {}, {"header": "stamped", "unit": str(seed)}) for seed in range(50)]
    found = [each for case in cases for each in compared(case, RIGHT, RIGHT, {"refused": f"/a/{case.name}: no row 7"})]
    assert list(report.summary(found))[-2:] == [
        "  file/0.csv, since latest: now refused: 0.csv: no row 7",
        "      and 49 more, as file/1.csv; with header = 'stamped'",
    ]


def test_the_worker_still_fits_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = logger_files.generate(tmp_path, 1)
    observed = worker.read(**file.arguments)
    assert [aspect for aspect, truth in file.truth.items() if not same(truth, observed[aspect], aspect)] == []
    assert worker.calibrate(**campaigns.generate(tmp_path, 9).arguments)["value of T1"] == pytest.approx(8, rel=0.03)
    names = {"command calibrate --draft", "campaign key data.timezone", "serial command status", "Python name verify"}
    assert names <= worker.names().keys()
