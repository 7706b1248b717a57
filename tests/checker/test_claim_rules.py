"""Certificates about claims, written by hand. Each forgery breaks one condition of one rule.

A case pairs a claim that is false, whose refutation must be certified, with a change that makes the
claim true, or a step wrong. Then the same rule must reject it.
"""

import pytest

from proofs_checks import Malformed, verify

EDGE = ["ann", "acme"]
PAIR = {"splits": "nonnegative", "a": {"ann": "0"}, "b": {"acme": "0"}}
PAIR["edges"] = [[*EDGE, "10", "s", "s"]]
RIVALS = PAIR | {
    "a": {"ann": "0", "bob": "0"},
    "edges": [*PAIR["edges"], ["bob", "acme", "4", "s", "s"]],
}
LOVE = PAIR | {"edges": [[*EDGE, "10", "5 + s", "s"]]}
LOG = PAIR | {"edges": [[*EDGE, "10", "log(s)", "s"]]}  # ann has at most log(10) = 2.3025851
BEST = {  # for side a in RIVALS
    "a": {"ann": "6", "bob": "0"},
    "b": {"acme": "4"},
    "matching": [[*EDGE, "6"]],
    "separators": ["6", "0"],
    "optimal": {"for": "a", "paths": [["bob", "acme", "0"]]},
}


def checked(market, claim, **parts):
    header = {"format": "gsm-exact certificate", "version": 1, "numbers": {}}
    return verify(header | {"market": market, "claim": claim} | parts)


def step(rule, **fields):
    return {"rule": rule, **fields}


def on_edge(rule, split=None, side="a"):
    return step(rule, edge=EDGE, side=side) | ({} if split is None else {"split": split})


def payoffs(ann=None, acme=None, **more):
    return {"a": {"ann": ann} if ann else {}, "b": {"acme": acme} if acme else {}, **more}


def lower(bound, splits):
    return step("lower", side="a", node="ann", bound=bound, splits=splits)


def optimal(acme="0", outcome=BEST, ann="0"):
    reservations = {"a": {"ann": ann, "bob": "0"}, "b": {"acme": acme}}
    return step("optimal", reservations=reservations, outcome=outcome)


BLOCKS = step("blocks", edge=EDGE, split="5")
CROSSES = step("crosses", side="a", node="ann")
ALONE = step("over-demanded", side="a", nodes=["ann"])
BOTH = step("over-demanded", side="a", nodes=["ann", "bob"])
ASSUME = step("assume", edge=EDGE)
UNPROVED = {key: value for key, value in BEST.items() if key != "optimal"}
RAISED = BEST | {"a": {"ann": "3", "bob": "0"}, "b": {"acme": "7"}, "matching": [[*EDGE, "3"]]}
RAISED |= {"separators": ["3", "0"], "optimal": {"for": "a", "paths": []}}

SOUND = {
    "z3 on an outline": (LOG, {"violates": "p0 < 2.4"}, [step("z3")]),
    "blocks": (PAIR, payoffs("4", "4"), [BLOCKS]),
    "raise": (PAIR, payoffs("5", "4"), [on_edge("raise", "6"), CROSSES]),
    "lower": (PAIR, payoffs("7", "4"), [lower("6", {"acme": "6"}), CROSSES]),
    "too-little": (PAIR, payoffs("7", "4"), [on_edge("too-little", "6"), ALONE]),
    "too-much": (LOVE, payoffs("4"), [on_edge("too-much"), ALONE]),
    "over-demanded": (RIVALS, {"a": {"ann": "1", "bob": "1"}}, [BOTH]),
    "optimal": (RIVALS, payoffs("7"), [optimal(), CROSSES]),
    "assume": (LOVE, payoffs("4"), [ASSUME, CROSSES, ALONE]),
    "excepted": (PAIR, payoffs("1") | {"except": [[EDGE]]}, [ASSUME, step("excepted"), ALONE]),
    "holds": (RIVALS, {"violates": "p0 <= 6"}, [optimal(), step("holds")]),
    "z3": (RIVALS, {"violates": "p0 + p2 >= 10"}, [step("z3")]),
}

FORGED = {
    "a gain from a pole": (LOG, payoffs("0", "9"), [BLOCKS | {"split": "0"}], "minus infinity"),
    "an outline too tight": (LOG, {"violates": "p0 < 2.302585"}, [step("z3")], "z3 does not"),
    "a gains nothing": (PAIR, payoffs("5", "4"), [BLOCKS], "step 1"),
    "b gains nothing": (PAIR, payoffs("4", "5"), [BLOCKS], "step 1"),
    "the tolerance covers the gain": (PAIR, payoffs("4", "4", tolerance="1"), [BLOCKS], "step 1"),
    "no upper bound": (PAIR, payoffs("4"), [BLOCKS], "no upper bound"),
    "a negative share": (LOVE, payoffs("0", "10"), [BLOCKS | {"split": "-1"}], "not admissible"),
    "raised too far": (PAIR, payoffs("6", "4"), [on_edge("raise", "7"), CROSSES], "step 1"),
    "raised at a corner": (LOVE, payoffs("0", "10"), [on_edge("raise", "0"), CROSSES], "step 1"),
    "lowered past its split": (
        PAIR,
        payoffs("6", "4"),
        [lower("5", {"acme": "6"}), CROSSES],
        "step 1",
    ),
    "lowered by a greedy partner": (
        PAIR,
        payoffs("6", "4"),
        [lower("5", {"acme": "5"}), CROSSES],
        "step 1",
    ),
    "a partner left out": (PAIR, payoffs("6", "4"), [lower("0", {}), CROSSES], "leaves out"),
    "lowered below singlehood": (
        PAIR | {"a": {"ann": "20"}},
        {},
        [lower("10", {"acme": "10"}), CROSSES],
        "step 1",
    ),
    "enough after all": (PAIR, payoffs("6", "4"), [on_edge("too-little", "6"), ALONE], "step 1"),
    "not too much": (LOVE, payoffs("5"), [on_edge("too-much"), ALONE], "step 1"),
    "free splits have no least": (
        LOVE | {"splits": "free"},
        payoffs("4"),
        [on_edge("too-much"), ALONE],
        "no least share",
    ),
    "bounds that only touch": (PAIR, payoffs("4"), [CROSSES], "step 1"),
    "one may be single": (RIVALS, {"a": {"ann": "1", "bob": "0"}}, [BOTH], "step 1"),
    "enough partners": (PAIR, payoffs("1"), [ALONE], "enough possible partners"),
    "a node counted twice": (PAIR, payoffs("1"), [ALONE | {"nodes": ["ann", "ann"]}], "enough"),
    "a reservation not reached": (RIVALS, payoffs("6"), [optimal("7", RAISED), CROSSES], "step 1"),
    "an outcome not optimal": (
        RIVALS,
        payoffs("7"),
        [optimal(outcome=UNPROVED), CROSSES],
        "not optimal",
    ),
    "a reservation lowered": (RIVALS, payoffs("7"), [optimal(ann="-1"), CROSSES], "step 1"),
    "a case left open": (LOVE, payoffs("0"), [ASSUME, CROSSES], "before every case"),
    "an assumption kept": (LOVE, payoffs("0"), [ASSUME, CROSSES, CROSSES], "step 3"),
    "no ending": (PAIR, {}, [], "before every case"),
    "a matching not settled": (PAIR, {"except": [[]]}, [step("excepted")], "not settled"),
    "a matching not listed": (
        PAIR,
        {"matching": [EDGE], "except": [[]]},
        [step("excepted")],
        "not settled",
    ),
    "a statement that fails at the end": (
        RIVALS,
        {"violates": "p0 < 6"},
        [optimal(), step("holds")],
        "do not imply",
    ),
    "a statement undefined at the end": (
        RIVALS,
        {"violates": "1/p0 > 0"},
        [optimal(), step("holds")],
        "do not imply",
    ),
    "no statement": (PAIR, {}, [step("holds")], "do not imply"),
    "z3 finds an outcome": (RIVALS, {"violates": "p0 > 0"}, [step("z3")], "z3 does not"),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_refutation_is_certified(name):
    market, claim, steps = SOUND[name]
    assert checked(market, claim, refutation=steps).proves == "refutation"


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_refutation_is_rejected_by_its_rule(name):
    market, claim, steps, reason = FORGED[name]
    found = checked(market, claim, refutation=steps)
    assert found.verdict == "rejected" and reason in found.reason


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (payoffs("6.1", tolerance="0.09"), "ann has less"),
        (payoffs("5.9", tolerance="0.09"), "ann has more"),
        ({"matching": [["bob", "acme"]]}, "claimed matching"),
        ({"except": [[EDGE]]}, "excepts"),
        ({"violates": ["and", "p0 >= 6", "m0 >= 1"]}, "does not violate"),
    ],
)
def test_an_outcome_must_agree_with_its_claim(claim, reason):
    assert checked(RIVALS, payoffs("6.1", tolerance="0.1"), outcome=BEST).proves == "claim"
    found = checked(RIVALS, claim, outcome=BEST)
    assert found.verdict == "rejected" and reason in found.reason


@pytest.mark.parametrize(
    ("claim", "steps"),
    [
        (payoffs("4", "4"), [BLOCKS, step("anything")]),
        (payoffs("4", "4"), [step("require")]),
        (payoffs("4", "4"), [BLOCKS | {"note": "trust me"}]),
        (payoffs("5", "5", tolerance="-1"), [BLOCKS]),
        ({"violates": "p0 > 0), (2, True"}, [step("z3")]),
        ({"violates": "p9 > 0"}, [step("z3")]),
    ],
)
def test_a_malformed_refutation_is_not_read(claim, steps):
    with pytest.raises(Malformed):
        checked(PAIR, claim, refutation=steps)
