"""The outer loop of the generalized Hungarian method (section 4 of the paper), with corners.

Take a single A node as root and lower the offers in its alternating tree until an event; then grow
the tree or change the matching. A's offers only fall and B's only rise, and no edge ever blocks.
"""

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush, heapreplace
from typing import TypeAlias

from .._payoffs.numeric import Number
from .frontiers import Frontier, Rounded, Stall
from .tree import AlternatingTree, Event, Kind

# The inner step: lower the tree to its next event, leaving it tight and stable in `offers`.
Method: TypeAlias = Callable[["Hungarian", AlternatingTree], Event]
Watcher: TypeAlias = Callable[["Hungarian", AlternatingTree, Event], None]


class Hungarian:
    """One run. Lists are indexed by the market's node numbers."""

    def __init__(self, rounded: Rounded, side: int, edges: Iterable[Frontier]) -> None:
        self.rounded, self.side = rounded, side
        self.tolerance, self._never = rounded.numbers.tolerance, -rounded.numbers.inf
        self.reservations = rounded.reservations
        self.nodes = list(rounded.market._stated.nodes[side].values())
        self.offers: list[Number] = list(self.reservations)
        self.mates: list[Frontier | None] = [None] * len(self.offers)
        # Of a B node: the edge from which its offer derives, or its own one after a jump.
        self.sources: list[Frontier | None] = [None] * len(self.offers)
        self.edges: dict[int, list[Frontier]] = {node: [] for node in self.nodes}
        # What an edge offers its A node only falls. So each A node keeps its edges in a heap by
        # their last known offers, and looks again only at those that come to the top.
        self._heaps: dict[int, list[tuple[Number, bool, int, Frontier]]] = {}
        self._stamps = [0] * len(self.offers)
        # Of each A node in the tree: the edges to B nodes of the tree that have left its heap.
        self.inner: dict[int, list[Frontier]] = {}
        self._floors: dict[int, Event] = {}
        for edge in edges:
            self.edges[edge.a].append(edge)
        for node, own in self.edges.items():
            self._heaps[node] = heap = [self._entry(edge) for edge in own]
            heapify(heap)
            if heap:
                self.offers[node] = max(self.offers[node], -heap[0][0])
        self._steps_left = 1000 + 100 * (len(self.nodes) ** 2 + sum(map(len, self.edges.values())))

    def run(self, lower: Method, roots: Iterable[int], watch: Watcher | None = None) -> None:
        """Settle each of `roots`, and every node that it displaces."""
        for first in roots:
            root: int | None = first
            while root is not None:
                root = self._phase(root, lower, watch)

    def _phase(self, root: int, lower: Method, watch: Watcher | None) -> int | None:
        """Lower one tree until the matching changes. Returns the node that this displaces."""
        tree = AlternatingTree(root)
        self.inner, self._floors = {root: []}, {}
        recent = [root]
        while True:
            self._steps_left -= 1
            if self._steps_left < 0:
                raise Stall
            event = self._tight_event(tree, recent) or lower(self, tree)
            edge, displaced = event.edge, None
            over = event.kind > Kind.GROW
            if event.kind == Kind.JUMP:  # a B node of the tree may have risen past the corner
                over = edge is not None and self._jumps(edge)
            if over:
                displaced = self._rematch(tree, event)
            elif event.kind == Kind.GROW:
                assert edge is not None and (mate := self.mates[edge.b]) is not None
                tree.add(edge, mate)
                self.inner[mate.a] = []
                recent += [event.node, mate.a]
            if watch is not None:
                watch(self, tree, event)
            if over:
                for node, edges in self.inner.items():
                    for edge in edges:
                        heappush(self._heaps[node], (-edge.bound, True, edge.index, edge))
                return displaced

    def _tight_event(self, tree: AlternatingTree, recent: list[int]) -> Event | None:
        """An event that is due already, so that whole subtrees join without any lowering."""
        while recent:
            event = self.floor(tree, node := recent.pop())
            if event.offer >= self.offers[node] - self.slack(event.offer):
                return event
        return None

    def slack(self, offer: Number) -> Number:
        """How far from `offer` still counts as a tie."""
        return self.tolerance * (1 + abs(offer))

    def floor(self, tree: AlternatingTree, node: int) -> Event:
        """The first event that a falling A node of the tree would meet."""
        event = self._floors.get(node)
        if event is None or (event.edge is not None and event.edge.b in tree.ends):
            event = self._floors[node] = self._outside(tree, node)
        for edge in tree.edges[node]:
            if edge.corner and (edge.bottom_a, Kind.SPENT) > event[:2]:
                event = Event(edge.bottom_a, Kind.SPENT, node, edge)
        return event

    def _outside(self, tree: AlternatingTree, node: int) -> Event:
        heap, reservation = self._heaps[node], self.reservations[node]
        least = reservation + self.slack(reservation)
        while heap:
            edge = heap[0][3]
            if edge.dead:
                heappop(heap)
            elif edge.stamp != self._stamps[edge.b]:
                heapreplace(heap, self._entry(edge))
            elif self._jumps(edge):
                kind = Kind.JUMP
                break
            elif edge.b in tree.ends:
                self.inner[node].append(heappop(heap)[3])
            else:
                kind = Kind.AUGMENT if self.mates[edge.b] is None else Kind.GROW
                break
        if not heap or (edge.bound <= least and kind != Kind.AUGMENT):
            return Event(reservation, Kind.SINGLE, node)
        return Event(edge.bound, kind, node, edge)

    def _entry(self, edge: Frontier) -> tuple[Number, bool, int, Frontier]:
        """Bring an edge's offer up to date. Of equal offers, one from a single node comes first."""
        offer, taken = self.offers[edge.b], self.mates[edge.b] is not None
        edge.stamp = self._stamps[edge.b]
        if taken and offer >= edge.top_b - self.slack(offer):
            edge.dead, edge.bound = True, self._never
        else:
            edge.bound = edge.to_a(offer) if offer > edge.bottom_b else edge.top_a
        return -edge.bound, taken, edge.index, edge

    def _jumps(self, edge: Frontier) -> bool:
        offer = self.offers[edge.b]
        return offer < edge.bottom_b and offer < edge.bottom_b - self.slack(offer)

    def nearly_tight(self) -> list[int]:
        """The edges that would block if the offers at their ends were a little lower."""
        lower = [offer - 1e-7 * (1 + abs(offer)) for offer in self.offers]
        return [
            edge.index
            for edges in self.edges.values()
            for edge in edges
            if lower[edge.b] < edge.top_b
            and lower[edge.a] < min(edge.to_a(lower[edge.b]), edge.top_a)
        ]

    def accept(self, offers: dict[int, Number]) -> None:
        """Take the offers of a lowered tree."""
        for node, offer in offers.items():
            self.offers[node] = offer
            self._stamps[node] += 1

    def _rematch(self, tree: AlternatingTree, event: Event) -> int | None:
        """Free the event's node along the tree, and give it what the event offers."""
        node, edge = event.node, event.edge
        for towards, away in tree.walk(node):
            self.sources[away.b] = towards
            self.mates[away.a] = self.mates[away.b] = away
        self.mates[node], self.offers[node] = None, event.offer
        if edge is None:
            return None
        if event.kind == Kind.SPENT:
            edge.dead = True
            return node
        former = self.mates[edge.b]
        self.mates[node] = self.mates[edge.b] = edge
        self._stamps[edge.b] += 1
        if event.kind == Kind.JUMP:
            self.offers[edge.b], self.sources[edge.b] = edge.bottom_b, edge
        if former is None:
            return None
        self.mates[former.a] = None
        return former.a


def root_order(run: Hungarian) -> Sequence[int]:
    """Any order gives the same payoffs, without corners."""
    return run.nodes
