"""netCDF, as ARM and others publish it: every variable along the time becomes a column."""

import datetime as dt
import re
import warnings
from typing import Any

import numpy as np
import polars as pl

from ....arrays import Floats, Mask
from ....campaign import Data
from ....campaign.model import Site
from ....errors import InputError
from ..content import Content
from ..frames import iso_times, layout_of
from ..layout import Layout, Sensor
from ..packing import check_size
from ..stamps import Stamps

_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_MOST_BESIDE = 100  # a second dimension of this size may be stations or channels; a larger one is a profile
_GOOD = re.compile(r"(?i)(?!.*(bad|not_?good|probabl|suspect))(.*good|ok|valid|pass|no_?qc|not_?fail|no_?(error|flag))")
_BELOW_MINIMUM = 2  # ARM's bit
_LOWEST_OFFSET = -30  # W/m²
_ARM = {"down_short_hemisp": "PSP-DS", "short_direct_normal": "NIP", "down_short_diffuse_hemisp": "Diffuse PSP"}


def _stated(holder: Any, name: str, otherwise: Any = "") -> Any:
    return holder.getncattr(name) if name in holder.ncattrs() else otherwise


def _floats(variable: Any) -> Floats:
    return np.ma.filled(np.ma.asarray(variable[...], float), np.nan)


def _variables(group: Any) -> list[Any]:
    return [*group.variables.values(), *(each for inner in group.groups.values() for each in _variables(inner))]


def _name(variable: Any) -> str:
    return f"{variable.group().path}/{variable.name}".lstrip("/")


def _time_variable(dataset: Any, keys: Data, where: str) -> Any:
    found = [each for each in _variables(dataset) if each.ndim == 1 and " since " in str(_stated(each, "units"))]
    found.sort(
        key=lambda each: (_name(each) not in keys.time, each.name.lower() != "time", each.name != each.dimensions[0])
    )
    if not found:
        raise InputError(f'{where}: no variable has times, with units such as "seconds since 2026-06-21"')
    return found[0]


def _units(time: Any) -> tuple[str, str | None]:
    """As cftime needs them, and the zone. That is UTC, unless the file speaks of another without a number."""
    units = re.sub(r"(?<=\d) ?[A-Za-z][A-Za-z /_]*$", "", stated := time.units.strip())
    word = re.sub(r"(?i)^(utc|gmt|z)$", "", stated[len(units) :].strip())
    # cftime passes over an offset whose hour has one digit.
    offset = r"(:\d\d(?:\.\d*)?)(?: *(?:UTC|GMT) ?(?=[-+])| +)([-+]?)(\d\d?):?(\d\d)?$"
    units = re.sub(offset, lambda at: f"{at[1]} {at[2] or '+'}{int(at[3]):02d}:{at[4] or '00'}", units)
    said = " ".join(str(_stated(time, name)) for name in ("long_name", "time_zone", "timezone", "comment"))
    local = re.search(r"(?i)\blocal\b|\bLST\b|(utc|gmt) ?[-+] ?0*[1-9]", said) and not re.search(
        r"[-+]\d\d:\d\d$", units
    )
    return units, None if word or local else "UTC"


def _seconds(time: Any, units: str, where: str) -> Floats:
    import cftime

    values = _floats(time)
    calendar, epoch = _stated(time, "calendar", "standard"), dt.datetime(1970, 1, 1)
    if calendar.lower() not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"{where}: its calendar is {calendar}, which is a model's")
    if units.startswith("nanoseconds"):
        units, values = units.replace("nano", "micro"), values / 1000
    origin, day = (float(cftime.date2num(epoch + dt.timedelta(days), units, calendar)) for days in (0, 1))
    return (values - origin) * (86400 / (day - origin))


def _stamp(dataset: Any, time: Any) -> str | None:
    if (name := _stated(time, "bounds")) in dataset.variables and dataset[name].shape == (time.size, 2) and time.size:
        (start, end), at = _floats(dataset[name])[0], _floats(time)[0]
        return (
            {0: "start", 0.5: "middle", 1: "end"}.get(round((at - start) / (end - start), 2)) if end > start else None
        )
    comment = str(_stated(dataset, "averaging_interval_comment"))
    if said := re.search(r"(?i)\b(beginning|start|middle|center|end)\b", comment):
        return {"beginning": "start", "center": "middle"}.get(said[1].lower(), said[1].lower())
    return (
        "end"
        if _stated(dataset, "datastream") and re.match(r"\d", str(_stated(dataset, "averaging_interval")))
        else None
    )


def _site(dataset: Any) -> tuple[float, float, float | None] | None:
    def fixed(*names: str) -> float | None:
        own = [each for name, each in dataset.variables.items() if name.lower() in names and each.size == 1]
        value = float(_floats(own[0]).ravel()[0]) if own else np.nan
        return round(value, 5) if np.isfinite(value) else None

    latitude, longitude = fixed("lat", "latitude"), fixed("lon", "longitude")
    if latitude is None or longitude is None:
        return None
    return latitude, longitude - 360 * (longitude > 180), fixed("alt", "altitude", "elevation")


def _flags(dataset: Any, variable: Any) -> list[Any]:
    names = {f"qc_{variable.name}", f"{variable.name}_qc", f"{variable.name}_flag", f"qc_flag_{variable.name}"}
    for name in str(_stated(variable, "ancillary_variables")).split():
        own = dataset.variables.get(name)
        if own is not None and (
            _stated(own, "flag_meanings") or "flag" in _stated(own, "standard_name") or name.startswith("qc")
        ):
            names.add(name)
    return [
        dataset[name]
        for name in sorted(names)
        if name in dataset.variables and _is_numeric(dataset[name]) and dataset[name].shape == variable.shape
    ]


def _good(dataset: Any, flag: Any) -> list[int]:
    values, meanings = np.atleast_1d(_stated(flag, "flag_values", [])), str(_stated(flag, "flag_meanings")).split()
    stated = [int(value) for value, meaning in zip(values, meanings, strict=False) if _GOOD.match(meaning)]
    return stated or ([0, 1, 2, 3] if "DQMS" in str(_stated(dataset, "qc_method")) else [0])


def _is_numeric(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def _offsets(dataset: Any, variable: Any, night: Mask) -> tuple[np.ndarray, Mask]:
    """ARM's least valid irradiance is about -1 W/m², but a thermopile's nights lie below that, and give its zero."""
    variable.set_auto_mask(False)
    values = variable[...]
    variable.set_auto_mask(True)
    flag = dataset.variables.get(f"qc_{variable.name}")
    if flag is None or variable.ndim > 1 or not str(_stated(variable, "units")).startswith("W"):
        return values, np.zeros(values.shape, bool)
    return values, night & (_floats(flag) == _BELOW_MINIMUM) & (values < 0) & (values > _LOWEST_OFFSET)


def _values(dataset: Any, variable: Any, night: Mask) -> np.ndarray:
    """In its own precision, with NaN where it is missing or flagged."""
    bad = np.ma.getmaskarray(variable[...])
    for flag in _flags(dataset, variable):
        bad = bad | ~np.isin(np.nan_to_num(_floats(flag)), _good(dataset, flag))
    values, offsets = _offsets(dataset, variable, night)
    values = np.where(bad & ~offsets, np.nan, values)
    if _stated(variable, "scale_factor", None) is not None:
        return values.astype(np.float32) if variable.dtype.itemsize < 4 else values
    return values.astype(values.dtype.newbyteorder("="))


def _night(seconds: Floats, site: tuple[float, float, float | None] | None) -> Mask:
    from ....solar import sun_at

    if site is None or not (np.abs(seconds) < 1e10).all():
        return np.zeros(len(seconds), bool)
    return sun_at(seconds, Site.model_construct(latitude=site[0], longitude=site[1], altitude=0)).elevation < 0


def _sensor(dataset: Any, variable: Any) -> Sensor:
    """ARM lists its radiometers in two attributes of the file."""
    label = _ARM.get(variable.name, "\0")
    serial = re.search(rf"(?m)^{label}: +(\w+)", str(_stated(dataset, "serial_number")))
    factor = re.search(rf"(?m)^{label}: +([1-9]\d*\.?\d*) W/\(m\^2\*mV\)", str(_stated(dataset, "calib_coeff")))
    own = str(_stated(variable, "serial_number") or _stated(variable, "serial"))
    return Sensor(
        own or (serial[1] if serial else None), sensitivity=round(1000 / float(factor[1]), 4) if factor else None
    )


def _along(dataset: Any, time: Any) -> list[tuple[Any, int]]:
    """The numeric variables that have the time's dimension, each with its place among theirs."""
    own, found = time.get_dims()[0], []
    for variable in _variables(dataset):
        axes = [axis for axis, dimension in enumerate(variable.get_dims()) if dimension is own]
        wanted = variable is not time and variable.name != _stated(time, "bounds") and _is_numeric(variable)
        if wanted and len(axes) == 1 and variable.size <= _MOST_BESIDE * time.size:
            found.append((variable, axes[0]))
    return found


def _layout(dataset: Any, keys: Data, where: str) -> Layout:
    time = _time_variable(dataset, keys, where)
    variables, (since, zone), site = _along(dataset, time), _units(time), _site(dataset)
    check_size(8 * (time.size + sum(variable.size for variable, _ in variables)), where, "split it")
    if not time.size:
        raise InputError(f"{where}: no rows of data")
    seconds = _seconds(time, since, where)
    night = _night(seconds, site if zone else None)
    columns, names, units, sensors = [iso_times(Stamps(seconds)).fill_null("0")], [_name(time)], [""], {}
    for variable, axis in variables:
        beside = np.moveaxis(_values(variable.group(), variable, night), axis, 0).reshape(time.size, -1).T
        sensors[len(names)] = _sensor(dataset, variable) if len(beside) == 1 else Sensor()
        columns += [pl.Series(np.ascontiguousarray(column)) for column in beside]
        names += [f"{_name(variable)} {at + 1}" if len(beside) > 1 else _name(variable) for at in range(len(beside))]
        units += [str(_stated(variable, "units"))] * len(beside)
    layout = layout_of(columns, names, units, "netcdf", where)
    layout.time, layout.zone, layout.stamp = [0], zone, _stamp(dataset, time)
    layout.site, layout.sensors = site, sensors
    if others := {_name(each) for each in _variables(dataset) if each.ndim == 1 and each.name == time.name} - {
        _name(time)
    }:
        layout.remark(
            "file-read",
            f"it has other times, such as {min(others)}, whose variables were left out.",
            'time = "..." chooses.',
        )
    return layout


def read(content: Content, keys: Data) -> Layout | None:
    if not content.start.startswith(_STARTS):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes whose type is not their variable's
            import netCDF4

            with netCDF4.Dataset("in memory", memory=content.whole()) as dataset:
                return _layout(dataset, keys, content.where)
    except (OSError, RuntimeError, ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        cause = "it is damaged or cut short" if isinstance(error, OSError | RuntimeError) else str(error)[:80]
        raise InputError(f"{content.where}: not a readable netCDF file: {cause}") from None
