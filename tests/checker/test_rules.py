"""For each rule of the checker, a forged certificate that breaks that rule and no other.

Payoffs of the form `s + 0*log(2)` hide their formula from z3, which would otherwise reject the
forgery a second time.
"""

import pytest

from proofs_checks import verify


def certificate(edges, a, b, matching, separators, *, splits="nonnegative", **more):
    """Rows are words. `a` and `b` are payoffs; reservation payoffs are 0 unless in `floors`."""
    floors, numbers = more.pop("floors", {}), more.pop("numbers", {})
    market = {"splits": splits, "edges": [(row.split() + ["s", "s"])[:5] for row in edges]}
    outcome = {"matching": [row.split() for row in matching], "separators": separators.split()}
    for key, payoffs, names in (("a", a, "ijk"), ("b", b, "xyz")):
        outcome[key] = dict(zip(names, payoffs.split(), strict=False))
        market[key] = {name: floors.get(name, "0") for name in outcome[key]}
    if "paths" in more:
        paths = [row.split() for row in more["paths"]]
        outcome["optimal"] = {"for": more.get("side", "a"), "paths": paths}
    header = {"format": "gsm-exact certificate", "version": 1}
    return header | {"market": market, "numbers": numbers, "outcome": outcome}


def one_edge(payoff, top, weight="4", **more):
    """All of the weight goes to i, whom it pays `top`."""
    edge = f"i x {weight} {payoff}"
    return certificate([edge], top, "0", [f"i x {weight}"], weight, **more)


def with_root(payoff, equals, low, high):
    """A true outcome, beside a number that is said to exist."""
    root = {"payoff": payoff, "equals": equals, "between": [low, high]}
    return one_edge("s", "4", numbers={"x0": root})


OPAQUE = "s+0*log(2) s+0*log(2)"
HUMP = "s*(2-s)+0*log(2)"  # it rises on [0, 1], and is at most 0 at 2 and at -1
RIVALS = ["i x 4", "j x 2"]

FORGED = {
    # Payoffs
    "is not strictly increasing": one_edge("Min(s,2)", "2"),
    "jumps at s = 2": one_edge("Piecewise((s,s<2),(s+1,True))", "5"),
    "has a pole": one_edge("s+0*log(2)/(s-1)", "4"),
    "has no real value": one_edge("s+0*sqrt((s-1)*(s-2))", "4"),
    "no piece applies": one_edge("Piecewise((s,s<=1),(s,s>=2))", "4"),
    "is undefined at s = 2": one_edge("Piecewise((s,s<2),(s,s>2))+0*log(2)", "4"),
    "stays above its owner's reservation": one_edge("exp(s)", "exp(4)", splits="free"),
    # Numbers
    "does not enclose": with_root("s^2", "-1", "1", "2"),
    "not proved continuous": with_root("Piecewise((0, s < 1), (2, True))", "1", "0", "2"),
    "in increasing order": with_root("-s", "-3/2", "2", "1"),
    # Feasibility
    "x is matched twice": certificate(["i x 4", "j x 4"], "2 2", "2", ["i x 2", "j x 2"], "2 2"),
    "no edge i–y": certificate(["i x 4"], "4", "0 0", ["i y 4"], "a"),
    "does not give i its payoff": certificate(["i x 4"], "3", "2", ["i x 2"], "2"),
    "does not give x its payoff": certificate(["i x 4"], "2", "2+1e-400", ["i x 2"], "2"),
    "i has a negative share": certificate(["i x 4 5+s"], "4", "5", ["i x -1"], "b"),
    "x has a negative share": certificate(["i x 4 s 5+s"], "5", "4", ["i x 5"], "a"),
    "i is below its reservation": certificate(
        ["i x 4"], "2", "2", ["i x 2"], "2", floors={"i": "3"}
    ),
    "single i is off its reservation": certificate(["i x 4"], "4", "0", [], "a"),
    "single x is off its reservation": certificate([], "0", "-1", [], ""),
    # Stability
    "edge j–x is not shown": certificate(
        ["i x 4", f"j x 2 {OPAQUE}"], "3 0", "1", ["i x 3"], "3 0"
    ),
    "edge k–x is not shown": certificate(
        ["i x 4", f"k x 2 {OPAQUE}"], "3 0 0", "1", ["i x 3"], "3 1"
    ),
    "edge i–x is not shown": certificate([f"i x 1e-400 {OPAQUE}"], "0", "0", [], "a"),
    "edge i–y is not shown": certificate([f"i y 1 {OPAQUE}"], "0", "0 0", [], "b"),
    "is not a split of it": certificate([f"i x 1 {HUMP} {HUMP}"], "0", "0", [], "2"),
    # Optimality
    "no path reaches x": certificate(RIVALS, "1 0", "3", ["i x 1"], "1 0", paths=[]),
    "no path reaches i": certificate(RIVALS, "2 0", "2", ["i x 2"], "2 0", paths=[], side="b"),
    "does not continue": certificate(RIVALS, "1 0", "3", ["i x 1"], "1 0", paths=["i x 1"]),
    "the split of j–x does not give x": certificate(
        RIVALS, "1 0", "3", ["i x 1"], "1 0", paths=["j x 0"]
    ),
    "x has no share of j–x": certificate(
        ["i x 4", "j x 0 s 3+s"], "1 0", "3", ["i x 1"], "1 0", paths=["j x 0"]
    ),
    "x has no share of i–x": certificate(
        ["i x 0 s 2+s", "j x 2"], "0 0", "2", ["i x 0"], "0 0", paths=["j x 0"]
    ),
    "at no cost to the other": certificate(["i x 0 1+s s"], "0", "0", [], "b", paths=[]),
    'optimal for "a" or "b"': certificate(RIVALS, "2 0", "2", ["i x 2"], "2 0", paths=[], side="c"),
}

GENUINE = [
    one_edge("Min(s,1+s/2)", "3"),
    one_edge("exp(s)-1", "exp(4)-1", splits="free"),
    with_root("s^2", "2", "1", "2"),
    certificate([f"i x 4 {OPAQUE}", "j x 2"], "1 0", "3", ["i x 1"], "1 b"),
    certificate(RIVALS, "2 0", "2", ["i x 2"], "2 0", paths=["j x 0"]),
    certificate(RIVALS, "0 0", "4", ["i x 0"], "0 b", paths=[], side="b"),
    certificate(["i x 0 1+s s"], "0", "0", [], "b"),
]


@pytest.mark.parametrize("fault", FORGED)
def test_a_forgery_is_rejected_by_its_own_rule(fault):
    checked = verify(FORGED[fault])
    assert checked.verdict == "rejected" and fault in checked.reason
    assert not checked and checked.optimal_for is None


@pytest.mark.parametrize("genuine", GENUINE)
def test_the_same_means_certify_what_is_true(genuine):
    assert verify(genuine).verdict == "certified"


def test_an_unproved_tie_is_undecided_with_a_bound():
    one = "sin(1)^2+cos(1)^2"
    checked = verify(certificate(["i x 1", f"j x {one}"], "0 0", "1", ["i x 0"], "0 0"))
    assert checked.verdict == "undecided" and "more than 1e-19" in checked.reason
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(checked)


@pytest.mark.parametrize("position", [0, 3999, 4000, 4029])
def test_no_obligation_is_lost_between_runs_of_z3(position):
    forged = certificate([], "", "", [], "")
    names = [f"n{k}" for k in range(4030)]
    forged["market"]["a"] = dict.fromkeys(names, "0")
    forged["outcome"]["a"] = dict.fromkeys(names, "0") | {names[position]: "1"}
    assert verify(forged).reason == f"single n{position} is off its reservation"


@pytest.mark.parametrize(("inside", "verdict"), [("s + 1", "certified"), ("s - 1", "rejected")])
def test_a_logarithm_is_admitted_by_its_form_only_if_its_argument_is_positive(inside, verdict):
    """Every number that the outcome uses is defined, so only admissibility can object."""
    edge = ["ann", "acme", "10", f"log({inside})", "s"]
    market = {"splits": "nonnegative", "a": {"ann": "0"}, "b": {"acme": "0"}, "edges": [edge]}
    outcome = {"a": {"ann": f"log({inside.replace('s', '5')})"}, "b": {"acme": "5"}}
    outcome |= {"matching": [["ann", "acme", "5"]], "separators": ["5"]}
    header = {"format": "gsm-exact certificate", "version": 1, "numbers": {}}
    assert verify(header | {"market": market, "outcome": outcome}).verdict == verdict
