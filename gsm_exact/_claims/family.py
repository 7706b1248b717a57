"""A market whose parameters range over intervals."""

import time
from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import Any

from proofs_checks import Malformed
from proofs_checks._errors import Undecided
from proofs_checks._formula import Tree, occurrences, parse
from proofs_checks._market import SIDES, Edge
from proofs_checks._ranges import breaks, faults
from proofs_checks._smt import Script
from proofs_checks._stable_set import StableSet
from proofs_checks._statements import read_statement

from .._errors import InputError, quoted
from .._exact.value import Value
from .._market import Market
from .._payoffs.text import Scope
from .models import solve_with_z3
from .statement import translate


class Family:
    """The ranging parameters are called `q0`, `q1`, ... in its formulas."""

    def __init__(self, market: Market, ranges: Mapping[str, tuple[Any, Any]]) -> None:
        self.market = market
        self.ranges = {name: _range(name, ends) for name, ends in ranges.items()}
        self.at({name: low for name, (low, _) in self.ranges.items()})
        self._names = {name: f"q{k}" for k, name in enumerate(ranges)}
        stated = market._state(self._names)
        names = ("s", *self._names.values())
        self.reservations = [parse(text, names) for key in SIDES for text in stated[key].values()]
        self.edges = [
            Edge(edge.ends, parse(weight, names), (parse(first, names), parse(second, names)))
            for edge, (_, _, weight, first, second) in zip(
                market._stated.edges, stated["edges"], strict=True
            )
        ]

    def __str__(self) -> str:
        return " and ".join(
            f"{low} <= {name} <= {high}" for name, (low, high) in self.ranges.items()
        )

    def at(self, point: Mapping[str, str]) -> Market:
        """The market at a point. Raises `InputError` if it is not admissible there."""
        try:
            return self.market.with_parameters(point)
        except InputError as error:
            values = ", ".join(f"{name} = {value}" for name, value in point.items())
            raise InputError(f"with {values}: {error}") from None

    def points(self) -> Iterator[dict[str, str]]:
        """The corners of the ranges, and their centre."""
        for corner in islice(product(*self.ranges.values()), 8):
            yield dict(zip(self.ranges, corner, strict=True))
        yield {
            name: ((Value(low) + high) / 2)._formula() for name, (low, high) in self.ranges.items()
        }

    def admissibility(self, deadline: float) -> str | None:
        """`None` if all is proved admissible over the ranges, or else the first doubt."""
        doubt, seen = None, set()
        for place, condition in self._faults():
            if condition not in seen:
                seen.add(condition)
                script = Script()
                script.lines.append(f"(assert {script.term(condition)})")
                try:
                    if (point := self.solve(script, deadline)) is None:
                        continue
                    self.at(point)
                except Undecided:
                    pass
                doubt = doubt or f"{place} is not proved admissible for {self}"
        return doubt or self.market._doubt

    def _faults(self) -> Iterator[tuple[str, Tree]]:
        """What does not vary was proved when the market was made."""
        stated = self.market._stated

        def varies(*trees: Tree) -> bool:
            return any(occurrences(tree, name) for tree in trees for name in self._names.values())

        for name, tree in zip(stated.names, self.reservations, strict=True):
            if varies(tree):
                yield from ((f"the reservation payoff of {name}", each) for each in breaks(tree))
        for edge in self.edges:
            place, weight = f"edge {stated.label(edge)}", None if stated.free else edge.weight
            if varies(edge.weight):
                yield from ((f"the weight of {place}", each) for each in breaks(edge.weight))
            for key, node, payoff in zip(SIDES, edge.ends, edge.payoffs, strict=True):
                if varies(payoff, self.reservations[node] if stated.free else weight):
                    found = faults(payoff, weight, self.reservations[node])
                    yield from ((f"payoff_{key} of {place}", each) for each in found)

    def violations(self, statement: str) -> StableSet:
        """The stable outcomes, at any point, of which the statement does not hold."""
        stated = self.market._stated
        text = translate(self.market, statement, Scope(self.market.parameters, dict(self._names)))
        problem = StableSet(self.edges, self.reservations, stated.free, self.market._poles)
        problem.add(
            f"(not {problem.statement(read_statement(stated, self._names.values(), text))})"
        )
        return problem

    def solve(self, problem: Script, deadline: float) -> dict[str, str] | None:
        """A point at which z3 finds a model, or `None` if there is none. Raises `Undecided`."""
        for name, (low, high) in self.ranges.items():
            terms = [problem.term(tree) for tree in (parse(low), self._names[name], parse(high))]
            problem.lines.append(f"(assert (<= {' '.join(terms)}))")
        seconds = deadline - time.monotonic()
        answer, model = solve_with_z3(problem, seconds) if seconds > 0 else ("unknown", None)
        if answer == "unsat":
            return None
        if model is None:
            raise Undecided("z3 gave no answer within the time limit")
        point = {name: model.number(variable) for name, variable in self._names.items()}
        if not all(low <= Value(point[name]) <= high for name, (low, high) in self.ranges.items()):
            raise Undecided("z3 cannot express the ends of a range")
        return point


def _range(name: str, ends: Any) -> tuple[str, str]:
    try:
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise Malformed("must be a pair (low, high)")
        low, high = (Scope({}).write_out(end) for end in ends)
    except Malformed as error:
        raise InputError(f"the range of {name}, {quoted(ends)}, {error}") from None
    if Value(low) > high:
        raise InputError(f"the range of {name} is empty: {low} is above {high}")
    return low, high
