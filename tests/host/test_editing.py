"""Exclusions go into a campaign file and out again, however it is written."""

import datetime as dt
import os
import re
import sys
import tomllib

import pytest

from pyracal import InputError
from pyracal.campaign.editing import Version, with_exclusion, without_exclusion

START = dt.datetime(2026, 6, 10, 13, tzinfo=dt.UTC)
ENTRY = {"start": START, "end": START + dt.timedelta(hours=1), "reason": "Dew ☂ \\ \"wet\" # ]] ''' é"}
OLD = '{start = 2026-06-01, end = 2026-06-02, reason = "old"}'
OLD_LINES = 'start = 2026-06-01\nend = 2026-06-02\nreason = "old"\n'
TOP, FIRST, SECOND = (
    '# Roof, é\nmethod = "x"  # why\n',
    '[[instrument]]\nserial = "A"\n',
    '[[instrument]]\nserial = "B"\n',
)
LAYOUTS = {
    "plain": f"{TOP}\n# The reference\n{FIRST}\n# The next\n{SECOND}# at the end",
    "apart": f"{TOP}{FIRST}\n[site]\nlatitude = 1\n\n{SECOND}[customer]\nname = 'C'\n",
    "inner tables": f"{TOP}{FIRST}[instrument.customer]\nname = 'C'\n{SECOND}[instrument.modbus]\naddress = 1\n",
    "one line": f"{TOP}exclude = [{OLD}]  # mine\n{FIRST}exclude = [{OLD}]\n{SECOND}exclude = []\n",
    "lines": f"{TOP}exclude = [\n  {OLD},  # seen\n]\n{FIRST}exclude = [\n  # why\n  {OLD}\n]\n{SECOND}",
    "tables": f"{TOP}[[exclude]]\n{OLD_LINES}# A\n{FIRST}[[instrument.exclude]]\n{OLD_LINES}\n# B\n{SECOND}",
    "inline": f'{TOP}instrument = [\n  {{serial = "A"}},  # first\n  {{serial = "B", exclude = [{OLD}]}},\n]\n',
    "brackets in values": f'{TOP}{FIRST}remarks = """\n[[instrument]]\n# no\n"""\ntable = [\n[1, 2],\n]\n{SECOND}',
    "quoted and indented": f'{TOP}  [[ "instrument" ]]  # A\n    serial = "A"\n{SECOND}',
}


def listed(version, owner):
    fields = tomllib.loads(version.text)
    return (fields if owner is None else fields["instrument"][owner]).get("exclude", [])


def holds_in_order(new, old):
    letters = iter(new)
    return all(letter in letters for letter in old)


@pytest.mark.parametrize("owner", [None, 0, 1])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_exclusion_is_only_inserted_and_comes_out_again(tmp_path, layout, owner):
    old = Version(tmp_path / "c.toml", LAYOUTS[layout].encode())
    new = with_exclusion(with_exclusion(old, owner, ENTRY), owner, ENTRY | {"reason": "next"})
    assert listed(new, owner) == [*listed(old, owner), ENTRY, ENTRY | {"reason": "next"}]
    assert holds_in_order(new.text, old.text)
    count = len(listed(old, owner))
    back = without_exclusion(without_exclusion(new, owner, count), owner, count)
    assert listed(back, owner) == listed(old, owner) and back.text.count("#") == old.text.count("#")


def test_a_comment_stays_with_the_table_below_it(tmp_path):
    new = with_exclusion(Version(tmp_path, LAYOUTS["plain"].encode()), 0, ENTRY | {"reason": "Dew"})
    line = '  {start = 2026-06-10T13:00:00Z, end = 2026-06-10T14:00:00Z, reason = "Dew"},'
    assert f"{FIRST}exclude = [\n{line}\n]\n\n# The next\n{SECOND}" in new.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_encoding_and_the_line_ends_stay(tmp_path, encoding, ending):
    old = Version(tmp_path, (LAYOUTS["plain"] + "\n").replace("\n", ending).encode(encoding))
    new = with_exclusion(old, 1, ENTRY)
    text = new.data.decode(encoding)
    assert listed(new, 1) == [ENTRY] and text.count(ending) == text.count("\n") and "Roof, é" in text
    assert without_exclusion(new, 1, 0) == old


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"reason": " "}, "reason is empty"),
        ({"reason": "x" * 201}, "200"),
        ({"end": START - dt.timedelta(1)}, "before"),
    ],
)
def test_a_wrong_exclusion_is_refused(tmp_path, change, said):
    with pytest.raises(InputError, match=said):
        with_exclusion(Version(tmp_path, LAYOUTS["plain"].encode()), 0, ENTRY | change)


@pytest.mark.skipif(sys.platform == "win32", reason="no links or modes")
def test_writing_follows_a_link_keeps_the_mode_and_never_overwrites_a_change(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "campaign.toml"
    real.write_text(LAYOUTS["plain"], "utf-8")
    real.chmod(0o640)
    link.symlink_to(real)
    old = Version.read(link)
    old.replace_by(new := with_exclusion(old, 0, ENTRY))
    assert link.is_symlink() and real.read_bytes() == new.data and os.stat(real).st_mode & 0o777 == 0o640
    with pytest.raises(InputError, match="changed meanwhile"):
        old.replace_by(with_exclusion(old, 1, ENTRY))
    assert real.read_bytes() == new.data


@pytest.mark.parametrize(
    "text",
    [
        f"exclude = [\n  {OLD}, # ask\n  {OLD}, # them\n]\n",
        f"exclude = [ # ask\n  {OLD} # them\n]\n",
        f"exclude = [{OLD}] # ask\n",
        f"[[exclude]] # ask\n# them\n{OLD_LINES[:-1]} # why\n",
    ],
)
def test_the_comments_of_a_removed_exclusion_stay(tmp_path, text):
    old = Version(tmp_path, (text + FIRST).encode())
    new = without_exclusion(old, None, 0)
    assert len(listed(new, None)) == len(listed(old, None)) - 1
    assert re.findall("#.*", new.text) == re.findall("#.*", old.text)


def test_only_what_the_encoding_lacks_is_escaped(tmp_path):
    new = with_exclusion(Version(tmp_path, LAYOUTS["plain"].encode("cp1252")), 0, ENTRY | {"reason": "rosée € Ω"})
    assert '"rosée € \\U000003A9"' in new.data.decode("cp1252")
