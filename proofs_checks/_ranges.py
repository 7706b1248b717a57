"""Admissibility of a payoff for every value of its parameters, as z3 problems."""

from collections.abc import Iterator

from gmpy2 import mpq

from ._formula import TRUE, ZERO, Tree, substitute
from ._statements import domain

_FAR = -(mpq(2) ** 64)


def faults(f: Tree, weight: Tree | None, reservation: Tree) -> Iterator[Tree]:
    """Conditions on the parameters and on shares `s` and `t`. If none can hold, `f` is admissible.

    `weight` is `None` for free splits.
    """

    def inside(share: str) -> Tree:
        return TRUE if weight is None else ("&", ("<=", ZERO, share), ("<=", share, weight))

    yield from breaks(f, inside("s"))
    falls = ("&", ("<", "s", "t"), ("<=", substitute(f, {"s": "t"}), f))
    yield "&", ("&", inside("s"), inside("t")), falls
    if weight is None:
        yield "<", reservation, substitute(f, {"s": _FAR})


def breaks(f: Tree, where: Tree = TRUE) -> Iterator[Tree]:
    """Conditions under which `f` is undefined or jumps. Each piece must serve on its closure."""
    if type(f) is not tuple:
        return
    if f[0] == "if":
        _, condition, then, otherwise = f
        yes, no = _closure(condition), _closure(_negation(condition))
        yield from breaks(condition, where)
        yield from breaks(then, ("&", where, yes))
        yield from breaks(otherwise, ("&", where, no))
        differ = ("|", ("<", then, otherwise), ("<", otherwise, then))
        if otherwise != ("nowhere",):
            yield "&", ("&", where, ("&", yes, no)), differ
        return
    for operand in f[1:]:
        yield from breaks(operand, where)
    for test in domain(f):
        yield "&", where, _negation(test)


def _negation(test: Tree) -> Tree:
    op = {"<": "<=", "<=": "<", "&": "|", "|": "&", "True": "False", "False": "True"}[test[0]]
    return (op, *(map(_negation, test[1:]) if op in ("&", "|") else test[:0:-1]))


def _closure(test: Tree) -> Tree:
    if test[0] in ("&", "|"):
        return test[0], _closure(test[1]), _closure(test[2])
    return ("<=", *test[1:]) if test[0] == "<" else test
