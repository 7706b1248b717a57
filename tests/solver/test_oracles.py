"""The solver against answers found in other ways. Few distinct values make ties common."""

import random

import numpy as np
import pytest
from oracles import (
    affine_market,
    assert_agrees_with_z3,
    assert_no_sampled_split_blocks,
    gale_shapley,
    nonlinear_market,
)
from scipy.optimize import linear_sum_assignment

from gsm_exact import Edge, Market, solve


def surplus(weights):
    return int(weights[linear_sum_assignment(weights, maximize=True)].sum())


@pytest.mark.parametrize("seed", range(20))
def test_a_linear_market_pays_its_favoured_side_marginal_products(seed):
    """Leonard (1983) and Demange (1982): the best stable payoff is what a node adds."""
    draw = np.random.default_rng(seed)
    weights = draw.integers(0, 5, size=draw.integers(1, 9, size=2))
    market = Market(Edge(i, j, int(weight)) for (i, j), weight in np.ndenumerate(weights))
    for axis, side in enumerate("ab"):
        result = solve(market, optimal_for=side)
        assert (result.verdict, result.optimal_for) == ("certified", side)
        assert sum(weights[int(i), int(j)] for i, j in result.matching.items()) == surplus(weights)
        for name, payoff in getattr(result, side).items():
            assert payoff == surplus(weights) - surplus(np.delete(weights, int(name), axis))


@pytest.mark.parametrize("kind", [{}, {"corners": True}, {"splits": "free"}], ids=str)
@pytest.mark.parametrize("side", "ab")
def test_affine_markets_agree_with_z3(kind, side):
    for seed in range(25):
        result = solve(affine_market(seed, **kind), optimal_for=side)
        assert result.verdict == "certified", seed
        assert result.optimal_for == side or "corners" in kind, seed
        assert_agrees_with_z3(result)


@pytest.mark.parametrize("seed", range(15))
def test_zero_weights_give_deferred_acceptance(seed):
    draw = random.Random(seed)
    men, women = ([f"{side}{k}" for k in range(draw.randint(1, 6))] for side in "mw")
    his, hers = (
        {i: {j: rank for rank, j in enumerate(draw.sample(others, len(others)), 1)} for i in side}
        for side, others in ((men, women), (women, men))
    )
    market = Market(
        Edge(m, w, 0, f"{his[m][w]} + s", f"{hers[w][m]} + s") for m in men for w in women
    )
    assert solve(market).matching == gale_shapley(his, hers)
    assert solve(market, optimal_for="b").matching == {
        m: w for w, m in gale_shapley(hers, his).items()
    }


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("corners", [False, True])
def test_no_sampled_split_of_a_nonlinear_market_blocks(seed, corners):
    result = solve(nonlinear_market(seed, corners=corners), optimal_for="ab"[seed % 2])
    assert result.verdict == "certified"
    assert_no_sampled_split_blocks(result)


@pytest.mark.parametrize("seed", range(8))
def test_the_two_sides_have_opposite_interests_at_any_precision(seed):
    market = nonlinear_market(seed)
    first, last = solve(market), solve(market, optimal_for="b")
    assert (first.optimal_for, last.optimal_for) == ("a", "b")
    assert all(first.a[name] >= last.a[name] for name in market.a)
    assert all(first.b[name] <= last.b[name] for name in market.b)
    assert dict(solve(market, precision=60).a) == dict(first.a)
