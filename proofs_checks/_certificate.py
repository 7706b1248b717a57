"""The entry point: a certificate in, a verdict out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal

from ._errors import Malformed, Rejected, Undecided
from ._json import load, table, typed
from ._market import Market, Model
from ._numbers import Numbers
from ._obligations import Obligations
from ._outcome import Outcome
from ._reals import Field

FORMAT, VERSION = "gsm-exact certificate", 1
EXIT_CODES = {"certified": 0, "rejected": 1, "refuted": 1, "undecided": 3}


@dataclass(frozen=True)
class Verification:
    """The checker's verdict on a certificate. Its truth value is whether it is certified.

    `reason` says what was proved, or why not. Of the market's `edges`, z3 refuted a blocking
    split from monotone bounds on all, and from the payoff formulas too on `edges_as_formulas`.
    """

    verdict: Literal["certified", "rejected", "undecided"]
    reason: str
    optimal_for: Literal["a", "b"] | None = None
    edges: int = 0
    edges_as_formulas: int = 0
    _smtlib: Callable[[], str] = field(default=str, repr=False, compare=False)

    def smtlib(self) -> str:
        """The obligations as an SMT-LIB script, on which a solver must always answer `unsat`."""
        return self._smtlib()

    def to_json(self) -> dict[str, Any]:
        """The verdict as `verify --json` prints it."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def __bool__(self) -> bool:
        if self.verdict == "undecided":
            raise ValueError(f"an undecided verdict is neither true nor false: {self.reason}")
        return self.verdict == "certified"

    def __reduce__(self) -> tuple[Any, ...]:
        return Verification, (*self.to_json().values(), self.smtlib().__str__)


def verify(certificate: Mapping[str, Any] | str | PathLike[str]) -> Verification:
    """Check a certificate, given as a file or as its parsed JSON.

    Raises `Malformed` if it cannot be read as a certificate at all.
    """
    stated = dict(certificate) if isinstance(certificate, Mapping) else load(certificate)
    if type(stated) is not dict or stated.get("format") != FORMAT:
        raise Malformed("is not a gsm-exact certificate")
    if typed(stated.get("version"), int, "version") != VERSION:
        raise Malformed(f"has format version {stated['version']}; this release reads {VERSION}")
    proof = Obligations(Field())
    try:
        return _verify(stated, proof)
    except Rejected as error:
        return Verification("rejected", str(error), _smtlib=proof.smtlib)
    except Undecided as error:
        return Verification("undecided", str(error), _smtlib=proof.smtlib)
    except RecursionError:
        raise Malformed("has a formula that is nested too deeply") from None
    finally:
        proof.close()


def _verify(stated: dict[str, Any], proof: Obligations) -> Verification:
    table(stated, "the certificate", ("format", "version", "market", "numbers", "outcome"))
    market = Market(stated["market"])
    model = Model(market, proof.field)
    numbers = Numbers(proof.field)
    for name, definition in typed(stated["numbers"], dict, "numbers").items():
        numbers.define(name, definition)
    outcome = Outcome(model, numbers, proof, stated["outcome"])
    proof.discharge()
    best = f", and optimal for side {outcome.optimal_for}" if outcome.optimal_for else ""
    return Verification(
        "certified",
        f"the outcome is feasible and stable{best}",
        outcome.optimal_for,
        len(market.edges),
        proof.seen_as_formulas,
        proof.smtlib,
    )
