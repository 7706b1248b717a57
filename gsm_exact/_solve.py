"""Guess in rounded arithmetic, make the guess exact, and have it checked."""

from collections.abc import Iterator
from typing import Literal

from proofs_checks import Malformed, verify
from proofs_checks._errors import Undecided, Undefined
from proofs_checks._formula import MAX_DIGITS

from ._errors import InputError, quoted
from ._exact.outcome import Outcome, WrongGuess
from ._exact.value import checked_digits
from ._exact.witnesses import certificate
from ._market import Market, Side, side_index
from ._payoffs.numeric import FAILURES, FLOAT_BITS, arithmetic
from ._result import Result, result_of
from ._solver import pivot
from ._solver.forest import forest_of
from ._solver.frontiers import Rounded, frontiers
from ._solver.hungarian import Hungarian, Method, Watcher, root_order

_MAX_BITS = 2**16


def solve(
    market: Market,
    *,
    optimal_for: Side = "a",
    digits: int = 30,
    method: Literal["pivot", "paper"] = "pivot",
    precision: int | None = None,
) -> Result:
    """The stable outcome that is best for one side, exact and certified.

    `digits` is how many digits `Value.decimal` shows. The search starts in floats, or in mpmath
    with `precision` digits if that is given, and raises its precision until the checker agrees.
    With corners no best outcome need exist; the result is then stable, with `optimal_for=None`.

    >>> from gsm_exact import Edge
    >>> result = solve(Market([Edge("ann", "acme", 10, "sqrt(s)"), Edge("bob", "acme", 4)]))
    >>> result.verdict, result.matching, result.a["ann"].exact
    ('certified', {'ann': 'acme'}, sqrt(6))
    """
    return watched_solve(market, optimal_for, digits, method, precision, None)


def watched_solve(
    market: Market,
    optimal_for: Side,
    digits: int,
    method: str,
    precision: int | None,
    watch: Watcher | None,
) -> Result:
    """`solve`, calling `watch` after each event. A new precision starts a new `Hungarian`."""
    side = side_index(optimal_for)
    checked_digits(digits)
    if not isinstance(market, Market):
        raise InputError(f"{quoted(market)} is not a Market; read_market reads one from a file")
    lower: Method = pivot.lower
    if method == "paper":
        from ._solver import recursion

        recursion.check_applies(market, side)
        lower, precision = recursion.lower, precision or 50
    elif method != "pivot":
        raise InputError(f'method must be "pivot" or "paper", not {quoted(method)}')
    if market._doubt:
        return Result(market, "undecided", market._doubt)
    reason = ""
    for bits in _precisions(precision):
        rounded = Rounded(market, arithmetic(bits))
        try:
            run = Hungarian(rounded, side, frontiers(rounded, side, range(len(market.edges))))
            run.run(lower, root_order(run), watch)
            forest = forest_of(run)
        except FAILURES:
            reason = "the search stalled"
            continue
        try:
            outcome = Outcome.derive(market, forest)
            finer = Rounded(market, arithmetic(max(bits, 192)))
            proof = certificate(outcome, [rounded, finer], side)
            if (checked := verify(proof)).verdict == "rejected":  # rounding chose a bad separator
                checked = verify(proof := certificate(outcome, [], side))
        except (WrongGuess, Undefined):
            reason = "its best guess is not stable"
            continue
        except (Undecided, Malformed) as error:
            return Result(market, "undecided", f"its exact values are out of reach: {error}")
        if checked.verdict != "rejected":
            return result_of(outcome, proof, checked, digits, forest.steps)
        reason = f"the checker rejects its best guess: {checked.reason}"
    return Result(market, "undecided", f"at {bits * 3 // 10:,} digits of precision {reason}")


def _precisions(digits: int | None) -> Iterator[int]:
    if digits is not None and (type(digits) is not int or not 1 <= digits <= MAX_DIGITS):
        raise InputError(f"precision must be from 1 to {MAX_DIGITS:,} digits, not {digits!r}")
    bits = FLOAT_BITS if digits is None else max(64, digits * 10 // 3)
    yield bits
    while bits < _MAX_BITS:
        yield (bits := min(_MAX_BITS, 4 * max(bits, 64)))
