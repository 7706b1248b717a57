"""An outcome in exact numbers."""

from collections.abc import Iterable

from .._market import Market
from .._solver.forest import Forest
from .ledger import Ledger, OutOfRange


class WrongGuess(ArithmeticError):
    """The outcome is not feasible, or these edges block it."""

    def __init__(self, edges: Iterable[int] = ()) -> None:
        self.edges = list(edges)


class Outcome:
    """Offers by node number, matched edges, and A's share on each edge known to be tight.

    Numbers are texts of the ledger.
    """

    def __init__(self, market: Market, ledger: Ledger) -> None:
        self.market, self.ledger = market, ledger
        self.stated = market._stated
        self.offers: list[str] = [self.reservation(node) for node in range(len(self.stated.names))]
        self.matching: list[int] = []
        self.splits: dict[int, str] = {}

    @classmethod
    def derive(cls, market: Market, forest: Forest) -> "Outcome":
        """Walk a forest once. Raises `WrongGuess` or `Undecided`."""
        outcome = cls(market, Ledger())
        outcome.matching = forest.matching
        for node, rule, index, whole in forest.steps:
            if rule == "reservation":
                continue
            side = outcome.stated.side(node)
            if rule == "corner":
                share = outcome.weight(index) if whole else "0"
            else:
                try:
                    other = outcome.share(index, 1 - side)
                except OutOfRange:
                    raise WrongGuess from None
                share = outcome.rest(index, other)
                outcome.splits[index] = other if side else share
            if (offer := outcome.payoff(index, side, share)) is None:
                raise WrongGuess
            outcome.offers[node] = offer
            if outcome.ledger.compare(offer, outcome.reservation(node)) < 0:
                raise WrongGuess
        return outcome

    def reservation(self, node: int) -> str:
        return str(self.stated.stated["ab"[self.stated.side(node)]][self.stated.names[node]])

    def weight(self, index: int) -> str:
        return str(self.stated.stated["edges"][index][2])

    def rest(self, index: int, share: str) -> str:
        """What one share of an edge leaves for the other."""
        return self.ledger.rest(self.weight(index), share)

    def share(self, index: int, side: int, offer: str | None = None) -> str:
        """The share that gives one end of an edge an offer, by default its own."""
        edge = self.stated.edges[index]
        weight = None if self.stated.free else self.weight(index)
        pole = (index, side) in self.market._poles
        offer = offer or self.offers[edge.ends[side]]
        return self.ledger.share(edge.payoffs[side], offer, weight, pole)

    def payoff(self, index: int, side: int, share: str) -> str | None:
        """What a share pays one end of an edge; `None` is minus infinity."""
        if (index, side) in self.market._poles and not self.ledger.compare(share, "0"):
            return None
        return self.ledger.payoff(self.stated.edges[index].payoffs[side], share)

    def gain(self, index: int, side: int, share: str) -> int:
        """The sign of what one end would gain by taking a share. Raises `Undecided`."""
        field, edge = self.ledger.field, self.stated.edges[index]
        amount = self.ledger.real(share)
        if (index, side) in self.market._poles and not field.sign(amount):
            return -1
        offer = self.ledger.real(self.offers[edge.ends[side]])
        return field.compare(field.apply(edge.payoffs[side], amount), offer)
