"""The simpler members to try in place of a failing one.

Each has fewer nodes, or as many and fewer edges, or the same graph and earlier choices. So
shrinking ends.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations, islice

from ._family import Family, Member

_Slot = tuple[str, int, int]  # an owner, which of them, and which of its picks

_DRAWS = 20  # of each smaller shape
_PAIRS = 100


def simpler(family: Family, member: Member, seed: int) -> list[Member]:
    """The candidates, boldest first."""
    candidates = (
        *_without_a_node(family, member),
        *_smaller_draws(family, member, seed),
        *(_without_an_edge(member) if family.density < 1 else ()),
        *_earlier_choices(member),
    )
    return list(dict.fromkeys(candidates))


def _without_a_node(family: Family, member: Member) -> Iterator[Member]:
    rows, columns = len(member.a), len(member.b)
    for i in range(rows) if rows > family._bounds("a")[0] else ():
        edges = tuple(edge for k, edge in enumerate(member.edges) if k // columns != i)
        yield member._replace(a=member.a[:i] + member.a[i + 1 :], edges=edges)
    for j in range(columns) if columns > family._bounds("b")[0] else ():
        edges = tuple(edge for k, edge in enumerate(member.edges) if k % columns != j)
        yield member._replace(b=member.b[:j] + member.b[j + 1 :], edges=edges)


def _smaller_draws(family: Family, member: Member, seed: int) -> Iterator[Member]:
    """A smaller counterexample need not be part of this one."""
    rows, columns = len(member.a), len(member.b)
    for shape in (rows - 1, columns), (rows, columns - 1):
        if shape[0] >= family._bounds("a")[0] and shape[1] >= family._bounds("b")[0]:
            yield from (family._draw(f"{seed} {shape} {k}", shape) for k in range(_DRAWS))


def _without_an_edge(member: Member) -> Iterator[Member]:
    for k, edge in enumerate(member.edges):
        if edge is not None:
            yield member._replace(edges=(*member.edges[:k], None, *member.edges[k + 1 :]))


def _earlier_choices(member: Member) -> Iterator[Member]:
    """Picks go down together too, as a failure often rests on how two numbers compare."""
    picks = {
        (owner, k, position): pick
        for owner, group in _groups(member).items()
        for k, each in enumerate(group)
        for position, pick in enumerate(each or ())
        if pick
    }
    for kind in dict.fromkeys(slot[::2] for slot in picks):
        alike = {slot: pick for slot, pick in picks.items() if slot[::2] == kind}
        yield _with(member, dict.fromkeys(alike, 0))
        yield _with(member, {slot: pick // 2 for slot, pick in alike.items()})
        yield _with(member, {slot: pick - 1 for slot, pick in alike.items()})
    for slot, pick in picks.items():
        steps = (pick - (pick >> k) for k in range(pick.bit_length()))
        for lower in sorted({*range(min(pick, 4)), *steps}):
            yield _with(member, {slot: lower})
    for pair in islice(combinations(picks, 2), _PAIRS):
        yield _with(member, {slot: picks[slot] - 1 for slot in pair})


def _groups(member: Member) -> dict[str, tuple[tuple[int, ...] | None, ...]]:
    return member._asdict() | {"shared": (member.shared,)}


def _with(member: Member, changes: Mapping[_Slot, int]) -> Member:
    groups: dict[str, tuple] = {
        owner: tuple(
            each and tuple(changes.get((owner, k, at), pick) for at, pick in enumerate(each))
            for k, each in enumerate(group)
        )
        for owner, group in _groups(member).items()
    }
    return Member(**groups | {"shared": groups["shared"][0]})
