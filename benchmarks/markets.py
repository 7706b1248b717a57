"""The benchmark markets, each with plain mpmath code for its frontiers."""

import csv
import random
import time
import tomllib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import mpmath

# a, b, weight, and c and p of each side's payoff c*s^p
PowerEdge = tuple[int, int, int, str, str, str, str]


def power_edges(
    pairs: Iterable[tuple[int, int]], weight: Callable[[int, int], int] | None = None
) -> list[PowerEdge]:
    """Every constant is its own two-digit decimal. Weights are random in 10..99 unless given."""
    draw = random.Random(1)

    def payoff() -> tuple[str, str]:
        return f"{draw.randrange(50, 200) / 100:.2f}", f"{draw.randrange(30, 150) / 100:.2f}"

    return [
        (i, j, weight(i, j) if weight else draw.randint(10, 99), *payoff(), *payoff())
        for i, j in pairs
    ]


def dense(n: int, assortative: bool = False) -> list[PowerEdge]:
    pairs = [(i, j) for i in range(n) for j in range(n)]
    return power_edges(pairs, (lambda i, j: 10 + 90 * i * j // n**2) if assortative else None)


def sparse(n: int, degree: int) -> list[PowerEdge]:
    draw = random.Random(2)
    return power_edges((i, j) for i in range(n) for j in draw.sample(range(n), degree))


def path_pairs(nodes: int) -> list[tuple[int, int]]:
    return [((k + 1) // 2, k // 2) for k in range(nodes - 1)]


def chain(nodes: int) -> list[PowerEdge]:
    """A linear path on which every payoff derives from the last: one tree as deep as the path."""
    pairs = path_pairs(nodes + 1)
    return [(i, j, 2 * nodes + (i > j), "1", "1", "1", "1") for i, j in pairs]


def write(edges: Sequence[PowerEdge], path: Path) -> Path:
    """As an edge table, with each payoff spelt out."""
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["a", "b", "weight", "payoff_a", "payoff_b"])
        table.writerows(
            [f"a{i}", f"b{j}", w, f"{c}*s^{p}", f"{d}*s^{q}"] for i, j, w, c, p, d, q in edges
        )
    return path


def power_pass(edges: Sequence[PowerEdge], digits: int = 50) -> float:
    """Seconds to evaluate each frontier once, with its constants converted beforehand."""
    with mpmath.workdps(digits):
        rows = [tuple(map(mpmath.mpf, edge[2:])) for edge in edges]
        rows = [(w, c, 1 / p, d, q) for w, c, p, d, q in rows]
        offer = mpmath.mpf(1) / 3
        start = time.perf_counter()
        for w, c, root, d, q in rows:
            d * (w - (offer / c) ** root) ** q
        return time.perf_counter() - start


def housing_pass(folder: Path) -> float:
    """The same for payoffs (s/K)^(1 - taste) + quality^taste against a price."""

    def columns(name: str, *keys: str) -> list[list[Any]]:
        with (folder / name).open() as file:
            return [[mpmath.mpf(row[key]) for key in keys] for row in csv.DictReader(file)]

    with mpmath.workdps(50):
        k = mpmath.mpf(tomllib.loads((folder / "market.toml").read_text())["parameters"]["K"])
        households, houses = (
            columns("households.csv", "income", "taste"),
            columns("houses.csv", "quality"),
        )
        price = mpmath.mpf(1) / 3
        start = time.perf_counter()
        for income, taste in households:
            for (quality,) in houses:
                ((income - price) / k) ** (1 - taste) + quality**taste
        return time.perf_counter() - start
