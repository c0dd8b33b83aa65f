"""The page's addresses. A GET only looks; whatever changes something is a POST."""

import importlib.util
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from pydantic import model_validator
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Mount, Route

from .. import files
from ..campaign.archives import find_register
from ..certificates import catalogue
from . import register, review
from .desk import Change, Desk, Opened
from .exchange import Asked, End, OneLine, Start, route
from .station import Station
from .traces import Traces

Fields = dict[str, Any]

_STATIC = Path(__file__).parent / "static"
# Not from `mimetypes`, which on Windows asks a registry that often calls scripts plain text.
_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Seen(Asked):
    revision: str


class Window(Asked):
    serial: str
    start: float
    end: float


class Exclude(Seen):
    serial: str | None
    start: Start
    end: End
    reason: OneLine

    @model_validator(mode="after")
    def _in_order(self) -> "Exclude":
        if self.end < self.start:
            raise ValueError("To lies before From")
        return self


class Include(Seen):
    serial: str | None
    index: int


class Draft(Seen):
    serial: str
    reason: str = ""


class Previewed(Asked):
    key: str


class Note(Asked):
    text: str
    certificate: bool = False
    serial: str | None = None


class Prompt(Asked):
    id: int


class Words(Asked):
    words: str = ""


class Serial(Asked):
    serial: str


class Document(Serial):
    number: str
    kind: Literal["pdf", "xml"]
    shown: bool = False  # in the browser, not saved


class Withdraw(Serial):
    number: str
    reason: str


def _document(content: bytes | None, name: str, disposition: str) -> Response:
    headers = {
        "Content-Disposition": f"{disposition}; filename*=UTF-8''{quote(name)}",
        "Content-Security-Policy": "frame-ancestors 'self'",  # the page's policy would block the browser's viewer
    }
    return Response(content, headers=headers, media_type=f"application/{name.rpartition('.')[2]}")


class _Campaign:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._traces: Traces | None = None  # of the result that was last looked at

    def _shown(self, opened: Opened) -> Fields:
        own = {"file": str(self._desk.path), "revision": opened.revision, "can_undo": self._desk.can_undo(opened)}
        return review.campaign(opened.analysis) | own

    def _changed(self, change: Change) -> Fields:
        return {"campaign": self.show(), "change": review.change(*change)}

    def show(self) -> Fields:
        return self._shown(self._desk.opened())

    def state(self) -> Fields:
        return dict(zip(("revision", "outdated"), self._desk.state(), strict=True))

    def read(self) -> Fields:
        return self._shown(self._desk.read_again())

    def traces(self, asked: Window) -> Fields:
        opened, traces = self._desk.opened(), self._traces
        result = opened.result(asked.serial)
        if not traces or traces.result is not result:
            traces = self._traces = Traces(opened.analysis, result, opened.readings)
        return traces.between(asked.start, asked.end) | {"revision": opened.revision}

    def exclude(self, asked: Exclude) -> Fields:
        exclusion = asked.model_dump(include={"start", "end", "reason"})
        return self._changed(self._desk.exclude(asked.revision, asked.serial, exclusion))

    def include(self, asked: Include) -> Fields:
        return self._changed(self._desk.include(asked.revision, asked.serial, asked.index))

    def undo(self, asked: Seen) -> Fields:
        return self._changed(self._desk.undo(asked.revision))

    def preview(self, asked: Draft) -> Fields:
        key, seen = self._desk.preview(asked.revision, asked.serial, asked.reason)
        return review.preview(seen) | {"key": key}

    def draft(self, asked: Previewed) -> Response:
        return _document(self._desk.previewed(asked.key).draft.pdf, "draft.pdf", "inline")

    def issue(self, asked: Previewed) -> Fields:
        delivery, written = self._desk.issue(asked.key)
        return delivery.as_dict() | {"number": delivery.number, "written": written, "campaign": self.show()}

    def routes(self) -> list[Route]:
        looking = {"campaign": self.show, "state": self.state, "traces": self.traces, "draft.pdf": self.draft}
        return _routes(looking, self.read, self.exclude, self.include, self.undo, self.preview, self.issue)


class _Station:
    def __init__(self, station: Station) -> None:
        self._station = station

    def note(self, asked: Note) -> str:
        return self._station.note(asked.text, asked.certificate, asked.serial)

    def proceed(self, asked: Prompt) -> str:
        return self._station.proceed(asked.id)

    def pull(self) -> Fields:
        return vars(self._station.pull())

    def routes(self) -> list[Route]:
        station = self._station
        return _routes({"station": station.look}, station.start, station.stop, self.note, self.proceed, self.pull)


class _Register:
    def __init__(self, campaign: Path | None) -> None:
        self._campaign = campaign

    @property
    def _archive(self) -> Path:
        return find_register(self._campaign)

    def search(self, asked: Words) -> Fields:
        return register.search(self._archive, asked.words)

    def drift(self, asked: Serial) -> Fields:
        return register.drift(self._archive, asked.serial)

    def document(self, asked: Document) -> Response:
        pdf, dcc = catalogue.documents(self._archive, asked.number, asked.serial)
        name = f"{files.file_stems([asked.number])[asked.number]}.{asked.kind}"
        return _document(pdf if asked.kind == "pdf" else dcc, name, "inline" if asked.shown else "attachment")

    def withdraw(self, asked: Withdraw) -> Fields:
        return register.withdraw(self._archive, asked.number, asked.serial, asked.reason)

    def routes(self) -> list[Route]:
        return _routes({"certificates": self.search, "drift": self.drift, "document": self.document}, self.withdraw)


def _routes(looking: dict[str, Any], *changing: Any) -> list[Route]:
    gets = [route("GET", f"/api/{name}", function) for name, function in looking.items()]
    return gets + [route("POST", f"/api/{function.__name__}", function) for function in changing]


def _file(name: str, path: Path) -> Route:
    return route("GET", f"/{name}", lambda: Response(path.read_bytes(), media_type=_KINDS[path.suffix]))


def _files() -> list[Route]:
    """plotly's package is only looked into, never imported."""
    package = importlib.util.find_spec("plotly")
    assert package and package.origin
    library = Path(package.origin).parent / "package_data" / "plotly.min.js"
    own = [_file(path.name, path) for path in _STATIC.iterdir() if path.suffix in _KINDS]
    return [_file("", _STATIC / "index.html"), _file(library.name, library), *own]


def application(token: str, desk: Desk, station: Station) -> Starlette:
    routes = _files() + _Campaign(desk).routes() + _Station(station).routes() + _Register(desk.given).routes()
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])
