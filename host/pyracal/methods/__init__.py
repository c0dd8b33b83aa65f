"""One module per method. Each has three functions.

title(session)              the method as a certificate cites it
run(session, test)          the method's `Outcome` for one test instrument
equation(inputs, row, test) the sensitivity from one row of its series, with uncertain inputs
"""

from importlib import import_module
from types import ModuleType

_MODULES = {"iso9847-Ia": "transfer"}


def module(method: str) -> ModuleType:
    return import_module(f".{_MODULES[method]}", __name__)
