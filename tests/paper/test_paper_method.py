"""The method `paper` against `pivot`, z3 and the definition."""

import json

import pytest
from oracles import (
    affine_market,
    assert_agrees_with_z3,
    assert_no_sampled_split_blocks,
    nonlinear_market,
)

from gsm_exact import Edge, InputError, Market, solve
from gsm_exact._solver import pivot


def both(market, side):
    paper, other = (solve(market, optimal_for=side, method=each) for each in ("paper", "pivot"))
    assert paper.optimal_for == other.optimal_for == side
    assert (paper.a, paper.b) == (other.a, other.b)
    return paper


def complete(rows, columns):
    return [Edge(f"a{i}", f"b{j}", i * j) for i in range(rows) for j in range(columns)]


@pytest.mark.parametrize("seed", range(40))
def test_methods_agree_on_tied_affine_markets(seed):
    market = affine_market(seed, size=5, splits="nonnegative" if seed % 3 else "free")
    assert_agrees_with_z3(both(market, "ab"[seed % 2]))


@pytest.mark.parametrize("seed", range(20))
def test_methods_agree_on_nonlinear_markets(seed):
    assert_no_sampled_split_blocks(both(nonlinear_market(seed, size=5), "ab"[seed % 2]), samples=6)


def test_it_never_pivots(monkeypatch):
    monkeypatch.setattr(pivot, "lower", None)
    assert solve(Market(complete(5, 4)), method="paper").b["b3"] == 6


@pytest.mark.parametrize("side", "ab")
@pytest.mark.parametrize(("payoffs", "owner"), [(("5 + s", "s"), "ann"), (("s", "5 + s"), "acme")])
def test_a_corner_on_either_side_is_refused(side, payoffs, owner):
    with pytest.raises(InputError, match=f'ann–acme: a share of 0 pays {owner} more.*"pivot"'):
        solve(Market([Edge("ann", "acme", 1, *payoffs)]), optimal_for=side, method="paper")


def test_a_bonus_within_the_reservation_payoff_is_no_corner():
    market = Market([Edge("ann", "acme", 1, "5 + s")], a={"ann": 5})
    assert solve(market, method="paper").a["ann"] == 6


def test_a_large_market_is_refused_unless_its_trees_are_small():
    with pytest.raises(InputError, match='12 × 12 market is too large.*"pivot"'):
        solve(Market(complete(12, 12)), method="paper")
    both(Market(complete(30, 2)), "a")
    both(Market(Edge(f"a{k}", f"b{k // 2}", k) for k in range(60)), "a")


def test_the_command_names_pivot(cli, tmp_path):
    (path := tmp_path / "m.json").write_text(json.dumps({"weight": [[1]], "payoff_a": "5 + s"}))
    result = cli("solve", path, "--method", "paper")
    assert result.exit_code == 2 and "pivot" in result.stderr
