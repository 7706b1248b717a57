"""Markets of every shape and size, with answers that can be worked out by hand."""

import random

import pytest
from oracles import SHAPES, assert_no_sampled_split_blocks

from gsm_exact import Edge, Market, solve


def matrix(rows, *payoffs):
    return Market(
        Edge(f"a{i}", f"b{j}", weight, *payoffs)
        for i, row in enumerate(rows, 1)
        for j, weight in enumerate(row, 1)
    )


def payoffs(market, side="a"):
    result = solve(market, optimal_for=side)
    assert result.verdict == "certified", result.reason
    return list(result.a.values()), list(result.b.values())


@pytest.mark.parametrize(
    ("market", "best_for_a", "best_for_b"),
    [
        pytest.param(Market(), ([], []), ([], []), id="no nodes"),
        pytest.param(Market(a={"i": 2}), ([2], []), ([2], []), id="an empty side"),
        pytest.param(matrix([[1]]), ([1], [0]), ([0], [1]), id="one edge"),
        pytest.param(matrix([[-1]], "5 + s"), ([0], [0]), ([0], [0]), id="a negative weight"),
        pytest.param(matrix([[1]], "s - 5"), ([0], [0]), ([0], [0]), id="a negative first offer"),
        pytest.param(matrix([[0]], "log(s)"), ([0], [0]), ([0], [0]), id="only a pole"),
        pytest.param(matrix([[5], [3]]), ([2, 0], [3]), ([0, 0], [5]), id="no expanding node"),
        pytest.param(matrix([[5, 3]]), ([5], [0, 0]), ([3], [2, 0]), id="more of side b"),
        pytest.param(
            matrix([[2, 2], [2, 1], [1, 2]]),
            ([0, 0, 0], [2, 2]),
            ([0, 0, 0], [2, 2]),
            id="a best path without best prefixes",
        ),
        pytest.param(
            Market([Edge("i", "x", 4), Edge("j", "y", 9, "sqrt(s)")], a=["idle"], b={"y": 5}),
            ([0, 4, 2], [5, 0]),
            ([0, 0, 0], [9, 4]),
            id="components and an isolated node",
        ),
        pytest.param(
            Market([Edge("i", "x", 4)], a={"i": 3}, b={"x": 2}),
            ([3], [2]),
            ([3], [2]),
            id="reservation payoffs that leave no gain",
        ),
        pytest.param(
            Market([Edge("i", "x", 4)], a={"i": -1}),
            ([4], [0]),
            ([0], [4]),
            id="a negative reservation payoff",
        ),
        pytest.param(matrix([[4]], "5 + sqrt(s)"), ([7], [0]), ([5], [4]), id="a corner"),
        pytest.param(
            Market([Edge("i", "x", -1, "5 + s")], splits="free"),
            ([4], [0]),
            ([0], [4]),
            id="side payments",
        ),
        pytest.param(Market([Edge("n", "n", 3)]), ([3], [0]), ([0], [3]), id="one name twice"),
    ],
)
def test_both_ends_of_the_lattice(market, best_for_a, best_for_b):
    assert payoffs(market, "a") == best_for_a
    assert payoffs(market, "b") == best_for_b


def test_rivals_at_a_corner_never_pay_a_negative_share():
    result = solve(matrix([[1], [1]], "5 + s"))
    assert result.verdict == "certified" and result.optimal_for is None
    assert sorted(result.a.values()) == [0, 5] and list(result.splits.values()) == [(0, 1)]


def test_twenty_by_twenty_ties():
    assert payoffs(matrix([[3] * 20] * 20, "log(1+s)", "log(1+s)")) == (["log(4)"] * 20, [0] * 20)


def test_fifty_by_fifty_mixed_payoffs():
    draw = random.Random(0)
    market = Market(
        Edge(i, j, draw.randint(100, 999) / 100, draw.choice(SHAPES), draw.choice(SHAPES))
        for i in range(50)
        for j in range(50)
    )
    result = solve(market)
    assert (result.verdict, result.optimal_for) == ("certified", "a")
    sample = [e for e in market.edges if (e.a, e.b) in result.splits or draw.random() < 0.04]
    assert_no_sampled_split_blocks(result, edges=sample)


@pytest.mark.parametrize("gap", ["1e-40", "1e-400"])
@pytest.mark.parametrize("payoff", ["s", "s^0.3", "log(1 + s)", "s^5 + s"])
@pytest.mark.parametrize("winner", [0, 1])
def test_a_gap_that_no_float_can_see_decides_the_matching(gap, payoff, winner):
    rows = [[f"2 + {gap}" if k == winner else 2] for k in range(2)]
    result = solve(matrix(rows, payoff, payoff))
    assert result.verdict == "certified" and result.matching == {f"a{winner + 1}": "b1"}
    assert list(result.splits.values()) == [(gap, 2)]


@pytest.mark.parametrize(
    ("weights", "payoff", "price"),
    [
        (("3e400", "1e400"), "s", "1e400"),
        (("9e-400", "4e-400"), "sqrt(s)", "2e-200"),
        ((3000, 1000), "exp(s) - 1", "exp(1000) - 1"),
        ((3000, 1000), "1 - exp(-s)", "1 - exp(-1000)"),
        ((30, 10), "s^1000", "1e1000"),
    ],
)
def test_numbers_beyond_the_range_of_floats(weights, payoff, price):
    a, b = payoffs(matrix([[weight] for weight in weights], "s", payoff))
    assert a == [f"{weights[0]} - {weights[1]}", 0] and b == [price]


def test_a_tie_with_no_proof_is_never_true_or_false():
    result = solve(matrix([[1], ["sin(1)^2 + cos(1)^2"]]))
    assert result.verdict == "undecided" and result.optimal_for is None
    with pytest.raises(ArithmeticError, match="undecided"):
        bool(result)
