"""Exact generalized stable matching, with machine-checked proofs.

Build a `Market` from `Edge`s, or get one from `read_market`; then `solve` it.

>>> from gsm_exact import Edge, Market, s, solve
>>> result = solve(Market([Edge("ann", "acme", 10, s**2), Edge("bob", "acme", 4)]))
>>> result.verdict, result.a["ann"].exact, result.b["acme"].exact
('certified', 36, 4)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from proofs_checks import Verification

from ._errors import InputError, InputWarning, UndecidedError
from ._exact.value import Value
from ._files.markets import read_market
from ._market import Edge, Market
from ._result import Derivation, Result
from ._solve import solve
from ._verify import verify

if TYPE_CHECKING:
    from ._payoffs.symbolic import s

# Names whose modules are slow to import, and which a command seldom needs.
_LAZY = {
    "s": "._payoffs.symbolic",
}

__all__ = [
    "Derivation",
    "Edge",
    "InputError",
    "InputWarning",
    "Market",
    "Result",
    "UndecidedError",
    "Value",
    "Verification",
    "read_market",
    "s",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
