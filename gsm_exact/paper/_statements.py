"""The paper's 19 numbered statements, claim by claim, and how to examine each."""

from functools import partial
from typing import NamedTuple

from . import _claims as check
from ._claims import Check


class Claim(NamedTuple):
    """Without a `check` on cases, the claim is a z3 problem of `proofs_checks` by its name.

    `correction` is examined if the claim fails. `misprint` says that it is what was evidently
    meant. `corners` adds a case with corners, which the claim does not exclude.
    """

    text: str
    check: Check | None = None
    correction: "Claim | None" = None
    misprint: bool = False
    corners: bool = False


STATEMENTS: dict[str, list[Claim]] = {
    "Lemma 1": [Claim("a maximum offer-inducing path has maximum prefixes", check.best_prefixes)],
    "Lemma 2": [
        Claim(
            "the equality subgraph is connected, the profile is stable, and every B node has a "
            "tight edge",
            check.first_connected,
            Claim("the same, but for being connected", check.first_stable),
        ),
        Claim(
            "if (i', j) is slack, each tight path to i' has a tight neighbour of j",
            check.tight_paths_meet_neighbours,
        ),
        Claim(
            "if slack edges offer i' more from j' than from j'', each tight path to j' has a "
            "tight neighbour of j''",
            check.slack_edges_are_ordered,
        ),
        Claim(
            "if (i', j') is slack, a path to i' with no tight neighbour of j' induces no more "
            "than j' offers",
            check.slack_edges_bound_paths,
            Claim(
                "the same, of paths that do not pass through j'",
                partial(check.slack_edges_bound_paths, through_j=False),
            ),
        ),
    ],
    "Lemma 3": [
        Claim("a nonempty set B' has at least |B'| + 1 neighbours"),
        Claim("a proper subset A' has at least |A'| neighbours"),
    ],
    "Lemma 4": [
        Claim("O¹_i ≤ O²_i on an edge tight in O² gives O¹_j ≥ O²_j, and likewise strictly"),
        Claim("O¹_i ≥ O²_i on an edge tight in O¹ gives O¹_j ≤ O²_j, and likewise strictly"),
        Claim("O¹_j ≤ O²_j on an edge tight in O² gives O¹_i ≥ O²_i, and likewise strictly"),
        Claim("O¹_j ≥ O²_j on an edge tight in O¹ gives O¹_i ≤ O²_i, and likewise strictly"),
    ],
    "Lemma 5": [Claim("one A node's offer fixes the stable spanning tree profile")],
    "Lemma 6": [Claim("in such profiles all of A's offers rise together, as all of B's fall")],
    "Lemma 7": [Claim("such a profile exists for every lower offer", check.profile_exists)],
    "Proposition 1": [
        Claim("a tree in which each B node has one child holds a near-perfect matching")
    ],
    "Proposition 2": [
        Claim("|B_out| ≥ |A_out|", check.more_b_outside),
        Claim("no tight edge joins an A node of the forest to B_out", check.forest_is_closed),
        Claim("a matched edge is inside the forest or outside it", check.matching_respects_forest),
        Claim(
            "the number of trees is m = |B_out| + 1",
            check.trees_count_outsiders,
            Claim(
                "m is one more than the unmatched nodes of B_out, as the claim says in words",
                check.trees_count_unmatched,
            ),
            misprint=True,
        ),
    ],
    "Proposition 3": [
        Claim("each profile in the proof of Lemma 7 is stable", check.construction_is_stable)
    ],
    "Proposition 4": [
        Claim("A's offers never rise, and B's never fall", check.offers_are_monotone),
        Claim("an unmatched B node has its first offer", check.unmatched_keep_offers),
        Claim(
            "a B node outside the tree with O^t_j > O^t_j has an alternating path from one at "
            "its first offer",
            check.above_own_offer,
            Claim("the same, with O^t_j > O^0_j", check.risen_are_reached),
            misprint=True,
        ),
        Claim(
            "a B node of the forest that has risen has a tight path to one that has not",
            check.risen_are_connected,
        ),
    ],
    "Proposition 5": [
        Claim(
            "with several trees, every node on an alternating path to i has its first offer",
            check.paths_to_source_keep_offers,
            Claim("i itself always has its first offer", check.source_keeps_offer),
        ),
        Claim(
            "if the nodes that a tree joins reach i, they reach all its joining nodes",
            check.joining_nodes_are_reached,
        ),
        Claim("a tree that holds i has no joining node", check.source_ends_growth),
        Claim("with several trees, i is outside the forest", check.source_stays_outside),
    ],
    "Proposition 6": [Claim("an only tree that holds i spans the network", check.last_tree_spans)],
    "Proposition 7": [Claim("with several trees, the matching will grow", check.matching_grows)],
    "Proposition 8": [
        Claim("the sequence ends at a stable spanning tree profile", check.construction_ends)
    ],
    "Proposition 9": [
        Claim(
            "each profile of section 4, with its floors repaired, is stable",
            check.algorithm_is_stable,
        )
    ],
    "Proposition 10": [
        Claim(
            "in section 4, a B node with a positive offer is matched",
            check.positive_offers_are_matched,
        )
    ],
    "Theorem 1": [
        Claim(
            "f(i, i') and f(i', i) are inverse, where the latter is defined by O'_i = x",
            partial(check.functions_are_inverse, printed=True),
            Claim("the same, where it is defined by O'_i' = x", check.functions_are_inverse),
            misprint=True,
        ),
        Claim("f(i, i') is continuous and strictly increasing", check.a_functions_increase),
        Claim("f(i, j) is continuous and strictly decreasing", check.b_functions_decrease),
    ],
    "Theorem 2": [
        Claim(
            "section 4 ends at a feasible and stable profile",
            check.algorithm_ends,
            Claim("the same, with its floors repaired and without corners", check.algorithm_ends),
            corners=True,
        )
    ],
}
