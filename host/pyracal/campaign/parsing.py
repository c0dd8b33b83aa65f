"""Reads TOML into a model, and words the first thing wrong with it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ..errors import InputError, suggestion
from ..text import to_utf8
from .method import Method
from .model import Campaign, Laboratory
from .rules import check

MAX_BYTES = 1_000_000
ARCHIVE = "pyracal.sqlite"  # where nothing names another
_PATHS = ("logo", "fonts", "archive", "signing_key", "signing_certificate", "passphrase_file")

Model = TypeVar("Model", bound=BaseModel)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: larger than 1 MB, so it is no campaign or settings file")
    return data


def read_text(path: Path) -> str:
    return to_utf8(read_bytes(path))[0].decode()


def parse(text: str, path: Path, methods: Mapping[str, Method]) -> Campaign:
    """The campaign in `text`. `path` anchors its relative paths, and names it in messages."""
    raw = read_toml(text, path)
    raw["laboratory"] = laboratory_of(raw, path)
    campaign = validate(Campaign, raw, path, methods)
    campaign._path = path
    check(campaign, methods)
    return campaign


def laboratory_of(raw: dict[str, Any], path: Path) -> Any:
    """The keys of a campaign's laboratory, whether it holds them or names their file."""
    if not isinstance(named := raw.get("laboratory", {}), str):
        return named
    file = Path(named).expanduser()
    return laboratory_file(path.parent / file, file.parent)


def laboratory_file(path: Path, folder: Path) -> dict[str, Any]:
    """A laboratory's own file, with its paths taken from `folder`. Its archive lies beside it."""
    raw = read_toml(read_text(path), path)
    fields = raw.get("laboratory", raw)
    validate(Laboratory, fields, path)
    fields = {"archive": ARCHIVE} | fields
    return fields | {key: (folder / Path(fields[key]).expanduser()).as_posix() for key in _PATHS if key in fields}


def read_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_toml_hint(text, str(error))}") from None


def validate(model: type[Model], raw: Any, path: Path, context: object = None) -> Model:
    try:
        return model.model_validate(raw, context=context)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        first = min(error.errors(), key=lambda entry: entry["type"] != "extra_forbidden")
        raise InputError(f"{path}: {_describe(model, raw, dict(first))}") from None


def _toml_hint(text: str, error: str) -> str:
    if "\\" in error or "hex value" in error:
        return "; write Windows paths with / or in 'single quotes'"
    if "\xa0" in text:
        return "; the file holds a no-break space, as pasted from a web page: type a plain one"
    if "Invalid value" in error and any(quote in text for quote in "“”„‘’"):
        return '; replace typographic quotes by plain " ones'
    return ""


def _inner_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_inner_model, get_args(annotation))), None)


def _elsewhere(model: type[BaseModel], key: str) -> str:
    """For a list of tables that belongs in an inner table."""
    inner = {name: _inner_model(field.annotation) for name, field in model.model_fields.items()}
    fields = {name: table.model_fields.get(key) for name, table in inner.items() if table}
    homes = [f"[[{name}.{key}]]" for name, field in fields.items() if field and _inner_model(field.annotation)]
    return f"; write {' or '.join(homes)}" if homes else ""


def _describe(model: type[BaseModel], raw: Any, error: dict[str, Any]) -> str:
    location = list(error["loc"])
    place, outer, names = "", "", []
    while location and location[0] in model.model_fields:
        inner = _inner_model(model.model_fields[location[0]].annotation)
        if inner is None or len(location) == 1 and error["type"] != "value_error":
            break
        model, raw = inner, raw[location[0]]
        names.append(location.pop(0))
        place = f"{outer}[{'.'.join(names)}]: "
        if location and isinstance(location[0], int):
            raw = raw[location[0]]
            serial = f" ({raw['serial']})" if isinstance(raw, dict) and "serial" in raw else ""
            place = outer = f"{outer}[[{'.'.join(names[bool(outer) :])}]] {location.pop(0) + 1}{serial}: "
    key = str(location[0]) if location else ""
    if error["type"] == "extra_forbidden":
        hint = (
            _elsewhere(model, key)
            or suggestion(key, model.model_fields)
            or f"; known keys are {', '.join(model.model_fields)}"
        )
        return f"{place}unknown key {key!r}{hint}"
    if error["type"] == "missing":
        return f"{place}{key} is missing"
    if error["type"] == "value_error":
        return f"{place}{key + ': ' if key else ''}{error['ctx']['error']}"
    if error["type"] == "list_type" and isinstance(error["input"], dict):
        return f"{place}write [[{'.'.join([*names, key])}]], with double brackets"
    if error["type"] in ("too_long", "string_too_long") and isinstance(error["input"], str):
        return f"{place}{key} is longer than {error['ctx']['max_length']} characters"
    if error["type"] == "model_type" and not key:
        needed = ", ".join(f"{name} = ..." for name, field in model.model_fields.items() if field.is_required())
        return f"{place}{str(error['input'])[:60]!r} must be a table, such as {{{needed}}}"
    if error["type"] == "model_type":
        return f"{place}{key} must be a table, such as [{key}]"
    problem = error["msg"].replace("Input should", "must").replace("a valid string", "text in quotes")
    problem += (
        ", without quotes"
        if error["type"] in ("float_type", "int_type", "bool_type") and isinstance(error["input"], str)
        else ""
    )
    return f"{place}{key} = {str(error['input'])[:60]!r}: {problem}"
