import json
from decimal import Decimal
from itertools import pairwise

import pytest
from oracles import affine_market, nonlinear_market

from gsm_exact import Edge, InputError, Market
from gsm_exact.paper import trace

NOISE = Decimal("1e-7")


@pytest.mark.parametrize("method", ["pivot", "paper"])
def test_an_auction_step_by_step(method):
    found = trace(Market([Edge("ann", "lot", 10, "sqrt(s)"), Edge("bob", "lot", 6)]), method=method)
    assert [(step.event, step.a, step.b, step.matching) for step in found.iterations] == [
        ("start", {"ann": Decimal("3.16227766"), "bob": 6}, {"lot": 0}, {}),
        ("augment", {"ann": Decimal("3.16227766"), "bob": 6}, {"lot": 0}, {"ann": "lot"}),
        ("grow", {"ann": Decimal("3.16227766"), "bob": 6}, {"lot": 0}, {"ann": "lot"}),
        ("single", {"ann": 2, "bob": 0}, {"lot": 6}, {"ann": "lot"}),
    ]
    assert found.iterations[-1].tree == (("ann", "lot"), ("bob", "lot"))


@pytest.mark.parametrize("seed", range(24))
def test_offers_move_one_way_and_end_at_the_result(seed):
    corners, side, other = seed % 3 == 0, *("ab" if seed % 4 < 2 else "ba")
    market = (nonlinear_market if seed % 2 else affine_market)(seed, corners=corners)
    found = trace(market, optimal_for=side, method="paper" if seed % 3 == 1 else "pivot")
    pairs = {(edge.a, edge.b) for edge in market.edges}
    for old, new in pairwise(found.iterations):
        assert all(x <= getattr(old, side)[n] + NOISE for n, x in getattr(new, side).items())
        assert all(x >= getattr(old, other)[n] - NOISE for n, x in getattr(new, other).items())
        assert set(new.tree) <= pairs and new.root in getattr(market, side)
    for last in found.iterations[-1:]:
        assert last.matching == found.result.matching
        for name, value in (found.result.a | found.result.b).items():
            assert abs((last.a | last.b)[name] - Decimal(value.decimal)) < NOISE
    assert "certified" in str(found)


def test_offers_beyond_floats_are_kept_from_the_last_run_only():
    steps = trace(Market([Edge("ann", "lot", 1000, "exp(s) - 1")])).iterations
    assert [step.event for step in steps] == ["start", "augment"]
    assert steps[-1].a["ann"] == Decimal("1.970071114e434")


def test_the_command_prints_text_and_json(cli, tmp_path):
    edges = [{"a": "[red]{x}\x1b", "b": "lot", "weight": 100}]
    (path := tmp_path / "m.json").write_text(json.dumps({"edge": edges}))
    assert "[red]{x}\\x1b–lot is tight" in cli("trace", path).stdout
    data = json.loads(cli("trace", path, "--json", "--optimal-for", "b").stdout)
    last = data["iterations"][-1]
    assert (last["root"], last["b"], last["edge"]) == (
        "lot",
        {"lot": "100"},
        [edges[0]["a"], "lot"],
    )
    assert data["result"]["optimal_for"] == "b"


def test_empty_and_large_markets():
    assert trace(Market()).result.verdict == "certified"
    with pytest.raises(InputError, match="limited to 200"):
        trace(Market(a=map(str, range(201))))
    with pytest.raises(InputError, match="not a Market"):
        trace("m.toml")
