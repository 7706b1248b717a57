"""Independent answers to compare the product with. Nothing here uses its solver or its checker."""

import random
from fractions import Fraction

import sympy as sp
import z3

from gsm_exact import Edge, Market

SHAPES = [
    "s",
    "2*s",
    "sqrt(s)",
    "s^2",
    "s^0.37",
    "log(1+s)",
    "exp(s) - 1",
    "1 - exp(-s)",
    "s/(1+s)",
    "s^5 + s",
    "s + log(1+s)",
    "s + sin(s)/2",
    "Min(2*s, s + 1)",
    "Piecewise((s, s < 2), (1 + s/2, True))",
    "1 + log(s)",
]


def affine_market(seed, size=4, corners=False, splits="nonnegative"):
    """A market of payoffs `intercept + slope*s`, from so few values that ties are common."""
    draw = random.Random(seed)
    a, b = ([f"{side}{k}" for k in range(draw.randint(1, size))] for side in "ab")
    intercepts = [0, 0, 1, 2] if corners or splits == "free" else [0, 0, -1]

    def line(side):
        return {f"c{side}": draw.choice(intercepts), f"m{side}": draw.choice([1, 1, 2, 3])}

    edges = [
        Edge(i, j, draw.randint(0, 4), "ca + ma*s", "cb + mb*s", line("a") | line("b"))
        for i in a
        for j in b
        if draw.random() < 0.85
    ]
    a, b = ({name: draw.choice([0, 0, 0, 1]) for name in names} for names in (a, b))
    return Market(edges, a=a, b=b, splits=splits)


def nonlinear_market(seed, size=4, corners=False):
    """A market with a few of `SHAPES` and a few weights, so that ties are common."""
    draw = random.Random(seed)
    shapes = draw.sample(SHAPES, draw.randint(1, 4))
    shapes += [f"1 + {shape}" for shape in shapes if corners]
    rows, columns = draw.randint(1, size), draw.randint(1, size)
    return Market(
        Edge(f"a{i}", f"b{j}", draw.randint(1, 4), draw.choice(shapes), draw.choice(shapes))
        for i in range(rows)
        for j in range(columns)
        if draw.random() < 0.9
    )


def stable_set(market):
    """A z3 solver whose models are the stable outcomes of an `affine_market`, and its payoffs."""
    solver = z3.Solver()
    pay = {(side, n): z3.Real(f"{side} {n}") for side in "ab" for n in getattr(market, side)}
    chosen = {node: [] for node in pay}
    for edge in market.edges:
        p, used = edge.parameters, z3.Bool(f"{edge.a} {edge.b}")
        first = (pay["a", edge.a] - p["ca"]) / p["ma"]
        second = (pay["b", edge.b] - p["cb"]) / p["mb"]
        tight, calm = [first + second == edge.weight], [first + second >= edge.weight]
        if market.splits == "nonnegative":
            tight += [first >= 0, second >= 0]
            calm += [first >= edge.weight, second >= edge.weight]
        solver.add(z3.Implies(used, z3.And(tight)), z3.Or(calm))
        chosen["a", edge.a].append(used)
        chosen["b", edge.b].append(used)
    for (side, name), edges in chosen.items():
        reservation = getattr(market, side)[name]
        solver.add(pay[side, name] >= reservation, z3.Or(*edges, pay[side, name] == reservation))
        if edges:
            solver.add(z3.AtMost(*edges, 1))
    return solver, pay


def assert_agrees_with_z3(result):
    """The outcome of an `affine_market` is stable, and best for its side if it says so."""
    solver, pay = stable_set(result.market)
    ours = {(side, n): z3.RealVal(str(getattr(result, side)[n].exact)) for side, n in pay}
    pairs = [
        z3.Bool(f"{edge.a} {edge.b}") == (result.matching.get(edge.a) == edge.b)
        for edge in result.market.edges
    ]
    assert solver.check(*pairs, *(pay[node] == ours[node] for node in pay)) == z3.sat
    if result.optimal_for:
        better = [pay[node] > ours[node] for node in pay if node[0] == result.optimal_for]
        assert solver.check(z3.Or(better)) == z3.unsat


def assert_no_sampled_split_blocks(result, samples=24, edges=None):
    """The definition itself, through sympy and floats, for payoffs that are given as text."""
    share = sp.Symbol("s")
    for edge in edges or result.market.edges:
        u, v = (sp.sympify(f.replace("^", "**")) for f in (edge.payoff_a, edge.payoff_b))
        u, v = (sp.lambdify(share, f, "mpmath") for f in (u, v))
        x, y = float(result.a[edge.a]), float(result.b[edge.b])
        if (edge.a, edge.b) in result.splits:
            first, second = map(float, result.splits[edge.a, edge.b])
            assert abs(first + second - edge.weight) < 1e-9
            assert abs(u(first) - x) < 1e-9 and abs(v(second) - y) < 1e-9
        for k in range(samples + 1):
            s = float(Fraction(k, samples) * edge.weight)
            assert not (u(s) > x + 1e-9 and v(edge.weight - s) > y + 1e-9)


def gale_shapley(proposers, receivers):
    """Deferred acceptance. Each argument maps a node to its liking for each partner."""
    lists = {i: sorted(likes, key=likes.get) for i, likes in proposers.items()}
    held, free = {}, list(proposers)
    while free:
        if lists[i := free.pop()]:
            j = lists[i].pop()
            rivals = sorted([i, *([held[j]] if j in held else [])], key=receivers[j].get)
            held[j] = rivals.pop()
            free += rivals
    return {i: j for j, i in held.items()}
