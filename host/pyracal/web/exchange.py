"""What the page may ask, and how a function's answer or refusal goes back to it."""

import datetime as dt
import inspect
import math
import os
import re
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ..errors import InputError


def _moment(time_of_day: str, text: Any) -> dt.datetime:
    """In UTC, unless it has an offset. A bare date gets that `time_of_day`."""
    with suppress(ValueError):
        if found := re.fullmatch(r"([12]\d{3}-\d\d-\d\d)(?:[ T]+(\d\d:\d\d.*))?", str(text).strip()):
            moment = dt.datetime.fromisoformat(f"{found[1]}T{found[2] or time_of_day}")
            return moment.astimezone(dt.UTC) if moment.tzinfo else moment.replace(tzinfo=dt.UTC)
    raise ValueError(f"{text!r} is not a time such as 2026-06-21 10:00")


def _one_line(text: str) -> str:
    if not text.strip():
        raise ValueError("it is empty")
    return " ".join(text.split())


Start = Annotated[dt.datetime, BeforeValidator(partial(_moment, "00:00:00"))]
End = Annotated[dt.datetime, BeforeValidator(partial(_moment, "23:59:59"))]
OneLine = Annotated[str, AfterValidator(_one_line)]
_LABELS = {"start": "From", "end": "To", "reason": "Reason"}  # as the page has them


class Asked(BaseModel):
    """A query, or the JSON of a POST."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _plain(item: Any) -> Any:
    """As JSON can hold it: a number that is not finite is null."""
    if isinstance(item, np.ndarray):
        return np.where(np.isfinite(item), item, np.array(None)).tolist()
    if isinstance(item, dict):
        return {key: _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    item = item.item() if isinstance(item, np.generic) else item
    return None if isinstance(item, float) and not math.isfinite(item) else item


def _worded(error: ValidationError) -> str:
    first = error.errors()[0]
    return ": ".join(
        [*(_LABELS.get(key, key) for key in map(str, first["loc"])), first["msg"].removeprefix("Value error, ")]
    )


def _answer(work: Callable[[], Any]) -> Response:
    try:
        answer = work()
        return answer if isinstance(answer, Response) else JSONResponse(_plain(answer))
    except InputError as error:
        return JSONResponse({"error": str(error)}, 409)
    except OSError as error:
        return JSONResponse({"error": f"{error.filename}: {error.strerror}" if error.filename else str(error)}, 409)
    except Exception as error:  # noqa: BLE001
        if os.environ.get("PYRACAL_DEBUG"):
            traceback.print_exc()
        text = f"a bug in pyracal: {error!r}. Set PYRACAL_DEBUG=1 for details, and please report it"
        return JSONResponse({"error": text}, 500)


def route(verb: str, path: str, function: Callable[..., Any]) -> Route:
    """`function` takes nothing, or one kind of `Asked`. It runs in a thread, so a silent station holds nothing up."""
    kinds = [parameter.annotation for parameter in inspect.signature(function).parameters.values()]

    async def endpoint(request: Request) -> Response:
        try:
            if verb == "POST":
                body = await request.body()
                asked = [kind.model_validate_json(body) for kind in kinds]
            else:
                asked = [kind.model_validate(dict(request.query_params)) for kind in kinds]
        except ValidationError as error:
            return JSONResponse({"error": _worded(error)}, 400)
        return await run_in_threadpool(_answer, lambda: function(*asked))

    return Route(path, endpoint, methods=[verb])
