"""What a run finds: a matching, and the forest along which each payoff derives from another."""

from typing import Literal, NamedTuple

from .frontiers import Stall
from .hungarian import Hungarian


class Step(NamedTuple):
    """How the payoff of one node is fixed.

    `reservation` and `corner` pin it: the latter to its payoff from all of `edge` if `whole`, and
    from none of it otherwise. `across` derives it from the other end of the tight `edge`.
    """

    node: int
    rule: Literal["reservation", "corner", "across"]
    edge: int = -1
    whole: bool = False


class Forest(NamedTuple):
    """Matched edges, and a step for every node, parents first."""

    matching: list[int]
    steps: list[Step]


def forest_of(run: Hungarian) -> Forest:
    """The forest of a finished run."""
    steps, children = [], dict[int, list[Step]]()
    for node, (mate, source) in enumerate(zip(run.mates, run.sources, strict=True)):
        offer = run.offers[node]
        if mate is not None and mate.a == node:
            children.setdefault(mate.b, []).append(Step(node, "across", mate.index))
        elif source is None or offer <= run.reservations[node] + run.slack(offer):
            steps.append(Step(node, "reservation"))
        elif source is mate:
            steps.append(Step(node, "corner", source.index))
        elif source.corner and run.offers[source.a] <= source.bottom_a + run.slack(source.bottom_a):
            steps.append(Step(node, "corner", source.index, whole=True))
        else:
            children.setdefault(source.a, []).append(Step(node, "across", source.index))
    for step in steps:  # grows as children are reached
        steps += children.pop(step.node, [])
    if children:
        raise Stall
    return Forest([mate.index for node in run.nodes if (mate := run.mates[node])], steps)
