"""Whose readings a station's records are, by a campaign's `channel` and `recorded_as`. The records never change."""

from dataclasses import replace
from typing import Any, NamedTuple

from ...campaign import Campaign, Instrument
from ...campaign.rules import refusal
from ...campaign.write import value
from ...errors import InputError
from ...findings import Finding
from . import moves
from .runs import RunOutline

Entry = dict[str, Any]  # one instrument of a set-up


class ChannelsDiffer(InputError):
    """The campaign and the station's records disagree on where an instrument was connected."""


class Place(NamedTuple):
    """Where an instrument is connected."""

    key: str  # channel or address
    number: int

    def __str__(self) -> str:
        return f"{self.key} {self.number}"

    @property
    def setting(self) -> str:
        return f"{self.key} = {self.number}"


def _place(instrument: Instrument) -> Place | None:
    if instrument.modbus:
        return Place("address", instrument.modbus.address)
    return Place("channel", instrument.channel) if instrument.channel else None


def _recorded_place(entry: Entry) -> Place:
    if "channel" in entry:
        return Place("channel", entry["channel"])
    return Place("address", entry["modbus"].get("address", 0))


def _owners(entries: list[Entry], instruments: list[Instrument]) -> dict[str, str]:
    """The true serial, by the recorded one.

    A station that was set up again after the correction has recorded the true serial. The place tells which holds.
    """
    places = {entry["serial"]: _recorded_place(entry) for entry in entries}
    owners = {
        name: each.serial
        for each in instruments
        for name in (each.recorded_serial, each.serial)
        if name in places and places[name] == _place(each)
    }
    claims = [(each.recorded_serial, each) for each in instruments] + [(each.serial, each) for each in instruments]
    for name, each in claims:
        if name in places and each.serial not in owners.values():
            owners.setdefault(name, each.serial)
    return owners


def corrected(run: RunOutline, instruments: list[Instrument]) -> RunOutline:
    """With the true serials in its set-up."""
    owners = _owners(run.setup.instruments, instruments)
    if all(recorded == true for recorded, true in owners.items()):
        return run
    names = {true: f"{true} (as recorded)" for true in owners.values()} | owners  # no serial may stand twice
    entries = [entry | {"serial": names.get(entry["serial"], entry["serial"])} for entry in run.setup.instruments]
    return replace(
        run, setup=replace(run.setup, config=run.setup.config | {"instruments": entries}), recorded_setup=run.setup
    )


def _as_recorded(run: RunOutline) -> list[Entry]:
    return (run.recorded_setup or run.setup).instruments


def _sightings(runs: list[RunOutline], instrument: Instrument) -> list[tuple[RunOutline, Entry]]:
    """Each run that has the instrument, and its entry there as the station wrote it."""
    return [
        (run, recorded)
        for run in runs
        for entry, recorded in zip(run.setup.instruments, _as_recorded(run), strict=True)
        if entry["serial"] == instrument.serial
    ]


def _recorded_on(run: RunOutline, place: Place | None) -> str | None:
    return next((entry["serial"] for entry in _as_recorded(run) if _recorded_place(entry) == place), None)


def remedy(instrument: Instrument, runs: list[RunOutline]) -> str:
    """For an instrument that no run has."""
    there = next(filter(None, (_recorded_on(run, _place(instrument)) for run in reversed(runs))), None)
    found = f"The station recorded {there} on {_place(instrument)}. " if there else ""
    return (
        f"{found}If {instrument.serial} was recorded under a wrong serial, give its [[instrument]]"
        f" recorded_as = {value(there or '...')}"
    )


def _disagreement(instrument: Instrument, place: Place, run: RunOutline, entry: Entry) -> str:
    recorded = _recorded_place(entry)
    text = f"{place.setting}, but the station recorded {entry['serial']} on {recorded}"
    restore = f"write {recorded.setting}" + ", or leave channel out if it was moved" * (place.key == "channel")
    if other := _recorded_on(run, place):
        return (
            f"{text}, and {other} on {place}. If {instrument.serial} really was on {place}, give it"
            f" recorded_as = {value(other)}. If the station was right, {restore}"
        )
    return f"{text}, and nothing on {place}. For those records, {restore}"


def _really_moved(place: Place, agreeing: list[tuple[RunOutline, Entry]], run: RunOutline, entry: Entry) -> bool:
    """To a place that was free, where no other signal can be its own; or as its signal bears out."""
    entries = _as_recorded(run)
    others = [index for index, other in enumerate(entries) if _recorded_place(other) == place]
    if not (others and agreeing):
        return bool(agreeing)
    longest, there = max(agreeing, key=lambda sighting: sighting[0].reading_count)
    return moves.signal_followed((longest, _as_recorded(longest).index(there)), run, entries.index(entry), others[0])


def _require_place(campaign: Campaign, instrument: Instrument, sightings: list[tuple[RunOutline, Entry]]) -> None:
    if not (place := _place(instrument)):
        return
    agreeing = [(run, entry) for run, entry in sightings if _recorded_place(entry) == place]
    for run, entry in sightings:
        if _recorded_place(entry) != place and not _really_moved(place, agreeing, run, entry):
            raise ChannelsDiffer(str(refusal(campaign, instrument, _disagreement(instrument, place, run, entry))))


def _require_correction_used(campaign: Campaign, instrument: Instrument, runs: list[RunOutline]) -> None:
    name = instrument.recorded_serial
    if any(entry["serial"] == name for _, entry in _sightings(runs, instrument)):
        return
    there = [_recorded_place(entry) for run in runs for entry in _as_recorded(run) if entry["serial"] == name]
    text = f"recorded_as = {value(name)}, but the station recorded "
    if there:
        text += f"{name} on {there[0]}; write {there[0].setting} too, or take recorded_as out"
    else:
        text += "no such serial in this campaign; correct it, or take it out"
    raise refusal(campaign, instrument, text)


def require_agreement(campaign: Campaign, instruments: list[Instrument], runs: list[RunOutline]) -> None:
    for instrument in instruments:
        _require_place(campaign, instrument, _sightings(runs, instrument))
        _require_correction_used(campaign, instrument, runs)


def _finding(campaign: Campaign, instrument: Instrument) -> Finding:
    """Another customer's serial is for the operator alone."""
    tested = instrument.role == "test"
    other = next((test for test in campaign.tests if test.serial == instrument.recorded_as), None)
    private = other and (not tested or campaign.customer_of(other) != campaign.customer_of(instrument))
    name = "another instrument's serial number" if private else f"the serial number {instrument.recorded_as}"
    text = f"The station recorded {instrument.serial} under {name}. The laboratory has corrected that."
    advice = f"It was recorded as {instrument.recorded_as}." if private else ""
    return Finding("recorded-as", text, serial=instrument.serial if tested else None, note=True, advice=advice)


def findings(campaign: Campaign, instruments: list[Instrument]) -> list[Finding]:
    return [_finding(campaign, each) for each in instruments if each.recorded_serial != each.serial]
