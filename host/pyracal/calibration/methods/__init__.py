"""One module per method. Each has four functions.

title(session)                 the method as a certificate cites it
run(session, test)             the method's `Outcome` for one test instrument
judge(session, test, outcome)  adds the requirements, once spoilt series have been set aside
equation(inputs, row, test)    the sensitivity from one row of its series, with uncertain inputs
"""

from importlib import import_module
from types import ModuleType

_MODULES = {
    "iso9847-Ia": "transfer",
    "iso9847-Ib": "transfer",
    "iso9847-Ic": "transfer",
    "iso9847-IIa": "sphere",
    "iso9847-IIb": "sphere",
    "iso9847-IIc-swap": "swap",
    "iso9847-IIc-alternate": "alternate",
    "g207": "g207",
    "g167-shade": "shade",
    "g167-sum": "summation",
    "forgan": "forgan",
}


def module(method: str) -> ModuleType:
    return import_module(f".{_MODULES[method]}", __name__)
