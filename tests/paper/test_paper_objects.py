"""The paper's definitions, its errata, and Theorem 1."""

import pickle
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
import sympy as sp
import z3
from oracles import SHAPES, nonlinear_market

from gsm_exact import Edge, InputError, Market, Value, solve
from gsm_exact.paper import Network

LEMMA_1 = [[2, 2], [2, 1], [1, 2]]


def market(weights, *payoffs, **options):
    edges = [
        Edge(f"a{i}", f"b{j}", weight, *payoffs)
        for i, row in enumerate(weights, 1)
        for j, weight in enumerate(row, 1)
    ]
    return Market(edges, **options)


def test_erratum_stability_joins_its_inequalities_with_or():
    result = solve(market([[1]]), method="paper")
    own, split = z3.Reals("own split")
    splits = z3.And(split >= 0, split <= 1)
    for join, answer in (z3.And, z3.unsat), (z3.Or, z3.sat):
        for first, second in (own, 1 - own), (0, 0):  # matched, or not
            stable = z3.ForAll(split, z3.Implies(splits, join(split <= first, 1 - split <= second)))
            assert z3.Solver().check(stable) == (answer if first is own else z3.unsat)
    assert result and (result.a["a1"], result.b["b1"]) == (1, 0)


def test_erratum_a_first_offer_can_be_negative():
    poor = market([[1]], "s - 5")
    first = Network(poor).induced_offer(["b1", "a1"], 0, start="b")
    assert first == -4
    result = solve(poor, method="paper")
    assert result and result.a["a1"] == 0 and not result.matching


def test_erratum_a_tree_can_have_no_expanding_node():
    rivals = market([[5], [3]])
    (tree,) = Network(rivals).profile({"a1": 5, "a2": 3}, {}).hungarian_forest()
    assert tree.a == ("a1", "a2") and not tree.expanding_offers and not tree.joining_nodes
    assert solve(rivals, method="paper").a == {"a1": 2, "a2": 0}


def test_erratum_a_best_path_need_not_have_best_prefixes():
    network = Network(market(LEMMA_1))
    assert network.maximum_paths("a1", "a3", 0) == (("a1", "b1", "a2", "b2", "a3"),)
    assert network.induced_offer(["a1", "b1", "a2"], 0) == 0
    (better,) = network.maximum_paths("a1", "a2", 0)
    assert network.induced_offer(better, 0) == 1


def test_erratum_the_equality_subgraph_can_be_disconnected():
    network = Network(market(LEMMA_1))
    profile = network.maximum_profile("a1", 0)
    assert profile.is_stable() and profile.equality_subgraph() == (("a1", "b1"), ("a1", "b2"))
    assert not profile.generates_spanning_tree()
    assert network.spanning_profile("a1", 0).a == {"a1": 0, "a2": 0, "a3": 0}  # Lemma 7 stands


def test_erratum_the_last_split_can_be_negative():
    lovers = market([[1], [1]], "5 + s")
    last = Network(lovers).spanning_profile("a2", 0)
    assert last.b["b1"] == 6 and last.is_stable() and not last.is_feasible()
    # Nor is any other profile both: the single A node needs O_b ≥ 6, and no split pays b over 1.
    a1, a2, b = z3.Reals("a1 a2 b")
    matched = [z3.And(x == 6 - b, y == 0, b >= 0, b <= 1) for x, y in [(a1, a2), (a2, a1)]]
    feasible = z3.Or(*matched, z3.And(a1 == 0, a2 == 0, b == 0))
    assert z3.Solver().check(feasible, b >= 6 - a1, b >= 6 - a2) == z3.unsat
    result = solve(lovers)
    assert result and list(result.splits.values()) == [(0, 1)]


@pytest.mark.parametrize(("payoff", "top"), [("sqrt(s)", "2"), ("1 - exp(-s)", "1 - exp(-4)")])
def test_erratum_frontiers_are_continued_to_bijections(payoff, top):
    network = Network(market([[4]], payoff))
    for offer, left in (-1, 5), (0, 4), (top, 0), (f"{top} + 3", -3):
        assert network.induced_offer(["a1", "b1"], offer) == left
        assert Network(network.market).induced_offer(["b1", "a1"], left, start="b") == offer
    assert solve(market([[4], [3]], payoff), method="paper").b["b1"] == 3


def test_affine_payoffs_keep_their_formulas_on_all_reals():
    assert Network(market([[4]], "2*s", "s/3")).induced_offer(["a1", "b1"], -4) == 2


def test_a_frontier_without_a_least_share_ends_at_the_reservation_payoff():
    network = Network(market([[4]], "log(s)"))
    assert [network.induced_offer(["a1", "b1"], x) for x in (-2, 0, "log(2)")] == [5, 3, 2]
    free = Network(market([[1]], "exp(s) - 2", splits="free"))
    assert [free.induced_offer(["a1", "b1"], x) for x in (-5, 0)] == ["6 - log(2)", "1 - log(2)"]
    assert Network(market([["1/2", -1, 2]], "log(s)")).edges == (("a1", "b3"),)


def test_offer_functions_are_symbolic_and_agree_with_induced_offers():
    network, path = Network(market([[9], [12]], "sqrt(s)")), ["a1", "b1", "a2"]
    f = network.offer_function(path)
    assert f(x := sp.Symbol("x")) == sp.sqrt(x**2 + 3)
    assert network.induced_offer(path, 2) == f(2)


def test_expanding_offers_and_joining_nodes():
    profile = Network(market([[5, 2, 1], [4, 3, 0]])).profile({"a1": 5, "a2": 4}, {})
    (tree,) = profile.hungarian_forest({"a2": "b1"})
    assert (tree.root, tree.b, tree.edges) == ("a1", ("b1",), (("a1", "b1"), ("a2", "b1")))
    assert tree.expanding_offers == {"a1": 2, "a2": 3} and tree.joining_nodes == ("b2", "b3")


def test_stability_and_feasibility_are_independent():
    network = Network(market([[5], [3]]))
    verdicts = {(2, 0, 3): (1, 1), (5, 0, 0): (0, 1), (5, 3, 0): (1, 0), (0, 0, 2): (0, 0)}
    for (a1, a2, b1), expected in verdicts.items():
        profile = network.profile({"a1": a1, "a2": a2}, {"b1": b1})
        assert (profile.is_stable(), profile.is_feasible()) == expected


@pytest.mark.parametrize("seed", range(15))
def test_solutions_are_feasible_and_stable_profiles(seed):
    result = solve(nonlinear_market(seed, size=3))
    profile = Network(result.market).profile(result.a, result.b)
    assert profile.is_stable() and profile.is_feasible()
    assert set(result.matching.items()) <= set(profile.equality_subgraph())


@pytest.mark.parametrize("seed", range(15))
def test_paths_and_matchings_agree_with_networkx(seed):
    draw = random.Random(seed)
    weights = [[draw.randint(1, 3) for _ in range(3)] for _ in range(4)]
    network = Network(market(weights))
    graph = nx.Graph((e.a, e.b, {"w": e.weight}) for e in network.market.edges)
    profile = network.maximum_profile("a1", 0)
    for sink in "a2", "a3", "a4":
        induced = {
            tuple(path): -sum((-1) ** k * graph.edges[e]["w"] for k, e in enumerate(pairwise(path)))
            for path in nx.all_simple_paths(graph, "a1", sink)
        }
        assert profile.a[sink] == max(induced.values())
        best = {path for path, offer in induced.items() if profile.a[sink] == offer}
        assert set(network.maximum_paths("a1", sink, 0)) == best
    size = len(nx.max_weight_matching(nx.Graph(profile.equality_subgraph())))
    assert len(profile.maximum_matching()) == size == 4 - len(profile.hungarian_forest())


@pytest.mark.parametrize("seed", range(12))
def test_theorem_1_on_nonlinear_markets(seed):
    draw = random.Random(seed)
    shapes, size = draw.sample(SHAPES, 3), draw.choice([2, 2, 3])
    nonlinear = Market(
        Edge(f"a{i}", f"b{j}", draw.randint(2, 6), draw.choice(shapes), draw.choice(shapes))
        for i in range(size + 1)
        for j in range(size)
    )
    offers = [-1, Fraction(1, 4), Fraction(1, 2)]
    profiles = [Network(nonlinear).spanning_profile("a0", offer) for offer in offers]
    assert all(profile.generates_spanning_tree() for profile in profiles)
    for low, high in pairwise(profiles):
        assert all(low.a[i] < high.a[i] for i in nonlinear.a)
        assert all(low.b[j] > high.b[j] for j in nonlinear.b)
    for target, side in ("a1", "a"), ("b0", "b"):
        # A new network each way, so that the way back is computed and not remembered.
        there, back = (
            Network(nonlinear).generating_function("a0", target, side=side) for _ in "12"
        )
        assert back.inverse(there(offers[-1])) == offers[-1]


def test_sides_are_separate_name_spaces_and_objects_pickle():
    network = Network(Market([Edge("x", "x", 9, "sqrt(s)"), Edge("y", "x", 12)]))
    profile = pickle.loads(pickle.dumps(network.spanning_profile("x", "sqrt(2)")))
    assert profile.a == {"x": Value("sqrt(2)"), "y": 5} and profile.b == {"x": 7}
    assert profile.generates_spanning_tree()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: Network("m.toml"), "not a Market"),
        (lambda n: n.profile({"b1": 0}, {}), "side a has no node 'b1'"),
        (lambda n: n.profile({"a1": "x +"}, {}), "cannot be used as a number"),
        (lambda n: n.profile([1], {}), "must map"),
        (lambda n: n.induced_offer("a1", 0), "a path is a list"),
        (lambda n: n.induced_offer(["a1", "b1", "a1"], 0), "none twice"),
        (lambda n: n.induced_offer(["a1", "b2"], 0), "no edge a1–b2"),
        (lambda n: n.induced_offer(["a1"], 0, start="c"), "a side is"),
        (lambda n: n.maximum_profile("a1", 0), "no path from a1 to b2"),
        (lambda n: n.spanning_profile("a1", 0), "no alternating spanning tree"),
        (lambda n: n.generating_function("a1", "a2"), "no alternating spanning tree"),
        (lambda n: n.profile({}, {}).hungarian_forest({"a1": "b1"}), "not in the equality"),
        (lambda n: n.profile({"a1": 5}, {}).hungarian_forest({}), "not a maximum"),
        (lambda n: n.profile({}, {"b1": 5}).hungarian_forest({"a1": "b1", "a2": "b1"}), "two"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call(Network(market([[5, -1], [5, -1]])))
