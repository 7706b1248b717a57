"""Exact generalized stable matching, with machine-checked proofs.

Build a `Market` from `Edge`s, or get one from `read_market`. Then `solve` it, `check` a claim
about it, `prove` a statement of all its stable outcomes, or survey its `stable_set`.

>>> from gsm_exact import Edge, Market, s, solve
>>> result = solve(Market([Edge("ann", "acme", 10, s**2), Edge("bob", "acme", 4)]))
>>> result.verdict, result.a["ann"].exact, result.b["acme"].exact
('certified', 36, 4)

`gsm_exact.paper` has the paper's own objects, and `gsm_exact.conjectures` the search for
counterexamples.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from proofs_checks import Verification

from ._claim import Claim
from ._errors import InputError, InputWarning, UndecidedError
from ._exact.value import Value
from ._files.markets import read_market
from ._market import Edge, Market
from ._result import Derivation, Result
from ._solve import solve
from ._verify import verify

if TYPE_CHECKING:
    from ._claims.check import Check, check
    from ._claims.lattice import join, meet
    from ._claims.prove import Proof, prove
    from ._claims.stable_set import StableSet, stable_set
    from ._claims.witness import Witness
    from ._convert import from_matrix, from_networkx, from_table
    from ._figures.frontier import plot_frontier
    from ._figures.network import plot_network
    from ._figures.stable_set import plot_stable_set
    from ._files.claims import read_claim
    from ._files.write import write_market
    from ._gallery import Example, copy_example, list_examples
    from ._payoffs.symbolic import s
    from ._reports.csv import to_csv
    from ._reports.latex import to_latex
    from ._runs.batch import batch, sweep
    from ._runs.tables import Batch, Sweep

# These modules load on first use, so that a small `solve` starts quickly.
_LAZY = {
    "_claims.check": ("Check", "check"),
    "_claims.lattice": ("join", "meet"),
    "_claims.prove": ("Proof", "prove"),
    "_claims.stable_set": ("StableSet", "stable_set"),
    "_claims.witness": ("Witness",),
    "_convert": ("from_matrix", "from_networkx", "from_table"),
    "_figures.frontier": ("plot_frontier",),
    "_figures.network": ("plot_network",),
    "_figures.stable_set": ("plot_stable_set",),
    "_files.claims": ("read_claim",),
    "_files.write": ("write_market",),
    "_gallery": ("Example", "copy_example", "list_examples"),
    "_payoffs.symbolic": ("s",),
    "_reports.csv": ("to_csv",),
    "_reports.latex": ("to_latex",),
    "_runs.batch": ("batch", "sweep"),
    "_runs.tables": ("Batch", "Sweep"),
}

__all__ = [
    "Batch",
    "Check",
    "Claim",
    "Derivation",
    "Edge",
    "Example",
    "InputError",
    "InputWarning",
    "Market",
    "Proof",
    "Result",
    "StableSet",
    "Sweep",
    "UndecidedError",
    "Value",
    "Verification",
    "Witness",
    "batch",
    "check",
    "copy_example",
    "from_matrix",
    "from_networkx",
    "from_table",
    "join",
    "list_examples",
    "meet",
    "plot_frontier",
    "plot_network",
    "plot_stable_set",
    "prove",
    "read_claim",
    "read_market",
    "s",
    "solve",
    "stable_set",
    "sweep",
    "to_csv",
    "to_latex",
    "verify",
    "write_market",
]


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(_import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
