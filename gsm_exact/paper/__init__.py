"""Mani, Ozdaglar and Pentland's *Generalized Stable Matching in Bipartite Networks*, to be run.

A `Network` gives the paper's definitions in exact numbers, `trace` shows its algorithm step by
step, and `audit` says which of its statements hold.

>>> from gsm_exact import Edge, Market
>>> network = Network(Market([Edge("ann", "acme", 10, "sqrt(s)"), Edge("bob", "acme", 6)]))
>>> profile = network.spanning_profile("ann", 3)
>>> profile.a["bob"], profile.b["acme"], profile.is_stable()
(Value('5'), Value('1'), True)
"""

from ._audit import Audit, Finding, Statement, audit
from ._network import AlternatingTree, GeneratingFunction, Network, OfferProfile
from ._trace import Iteration, Trace, trace

__all__ = [
    "AlternatingTree",
    "Audit",
    "Finding",
    "GeneratingFunction",
    "Iteration",
    "Network",
    "OfferProfile",
    "Statement",
    "Trace",
    "audit",
    "trace",
]
