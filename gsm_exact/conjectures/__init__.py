"""Search for counterexamples to a conjecture about markets.

A conjecture is a function from a `Market` to `True` or `False`. `search` tries it on the markets of
a `Family`, and shrinks the first failure to a `Counterexample`. `BUNDLED` has worked examples.

>>> from gsm_exact import solve
>>> def firms_get_nothing(market):
...     return all(payoff == 0 for payoff in solve(market).b.values())
>>> found = search(firms_get_nothing, Family(a=2, b=1, weight=[1, 2]), workers=1)
>>> found.verdict, found.counterexample.market
('refuted', <Market 2 × 1 nodes, 2 edges, nonnegative splits>)
"""

from ._bundled import BUNDLED, Conjecture
from ._counterexample import Counterexample
from ._family import Family
from ._findings import Search
from ._search import search
from ._trial import assume

__all__ = ["BUNDLED", "Conjecture", "Counterexample", "Family", "Search", "assume", "search"]
