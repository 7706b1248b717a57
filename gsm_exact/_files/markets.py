"""Market files: edges, matrices and node tables."""

import warnings
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from proofs_checks._market import SIDES

from .._errors import InputError, InputWarning, quoted
from .._frozen import FrozenDict
from .._market import MAX_EDGES, Edge, Market
from .._payoffs.text import names_used
from .documents import read_columns, read_document

EXAMPLES = Path(__file__).parent.parent / "examples"
VERSION = 1

_FORMULAS = ("weight", "payoff_a", "payoff_b")
_KEYS = {"version", "title", "source", "splits", "parameters", "edge", *SIDES, *_FORMULAS}


def locate(source: str | PathLike[str]) -> Path:
    """The file at `source`, or else the bundled example of that name."""
    path, bundled = Path(source), EXAMPLES / f"{source}.toml"
    if path.is_file() or bundled.parent != EXAMPLES or not bundled.is_file():
        return path
    return bundled


def read_market(source: str | PathLike[str]) -> Market:
    """The market in a TOML or JSON file, or the bundled example of that name.

    Raises `InputError`. A key or column that nothing uses draws an `InputWarning`.
    """
    path = locate(source)
    try:
        reader = _Reader(read_document(path), path.parent)
        try:
            return reader.market()
        finally:  # a misspelt key is often the cause of an error
            for note in reader.unused:
                warnings.warn(f"{source}: {note} is not used", InputWarning, stacklevel=2)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


class _Reader:
    """Turns a document into edges, each with just the parameters that it uses."""

    def __init__(self, document: Mapping[str, Any], folder: Path) -> None:
        self.document = document
        self.unused = [f"the key {quoted(key)}" for key in document if key not in _KEYS]
        if str(document.get("version", VERSION)) != str(VERSION):
            raise InputError(
                f"has format version {document['version']}; this release reads {VERSION}"
            )
        self.parameters = _table(document.get("parameters", {}), "parameters")
        self.values = {key: document[key] for key in _FORMULAS if key in document}
        self.matrices = {
            key: value
            for key, value in {**self.parameters, **self.values}.items()
            if isinstance(value, list)
        }
        for key in _FORMULAS:
            if key in self.parameters:
                raise InputError(f"{key} is under [parameters]; move it above the first [table]")
        self.tables = [_node_table(side, document.get(side), folder) for side in SIDES]
        self.listed = document.get("edge")
        if not isinstance(self.listed, list | None):
            raise InputError("edge must be a list of tables; in TOML, write [[edge]]")
        self.names = [self._names(side) for side in (0, 1)]
        self.used: set[str] = set()
        self._uses: dict[str, set[str]] = {}

    def _names(self, side: int) -> list[str] | None:
        """The nodes of a side, if its table or a matrix fixes them."""
        table, key = self.tables[side], SIDES[side]
        sizes = {f"{key}.{column}": len(values) for column, values in table.items()}
        for name, matrix in self.matrices.items():
            if not all(isinstance(row, list) for row in matrix):
                raise InputError(f"{name} must be one value or a matrix: a list of rows")
            if side == 0:
                sizes[f"the matrix {name}"] = len(matrix)
            else:
                sizes |= {f"row {k} of {name}": len(row) for k, row in enumerate(matrix, 1)}
        if not sizes:
            return None
        (first, size), *others = sizes.items()
        for place, other in others:
            if other != size:
                raise InputError(
                    f"{place} has {other} entries for side {key}, but {first} has {size}"
                )
        if "name" not in table:
            return [f"{key}{k}" for k in range(1, size + 1)]
        return [_name(name, f"{key}.name") for name in table["name"]]

    def market(self) -> Market:
        edges = [edge for row in self._rows() if (edge := self._edge(*row))]
        sides = {}
        for key, names, table in zip(SIDES, self.names, self.tables, strict=True):
            reservations = table.get("reservation", [0] * len(names or ()))
            sides[key] = dict(zip(names or (), reservations, strict=True))
            if len(sides[key]) < len(reservations):
                twice = next(
                    name for k, name in enumerate(names or ()) if name in (names or [])[:k]
                )
                raise InputError(f"side {key} lists the node {quoted(twice)} twice")
            self._needs(reservations, self.parameters)
        self.unused += [
            f"the parameter {quoted(key)}" for key in self.parameters if key not in self.used
        ]
        self.unused += [
            f"the column {quoted(column)} of side {key}"
            for key, table in zip(SIDES, self.tables, strict=True)
            for column in table
            if column not in ("name", "reservation") and f"{key}.{column}" not in self.used
        ]
        shared = {
            k: v for k, v in self.parameters.items() if k in self.used and k not in self.matrices
        }
        return Market(
            edges,
            a=sides["a"],
            b=sides["b"],
            splits=self.document.get("splits", "nonnegative"),
            parameters=shared,
            title=self.document.get("title", ""),
            source=self.document.get("source", ""),
        )

    def _rows(self) -> Iterator[tuple[list[str], list[int], dict[str, Any]]]:
        """For each edge: the names of its ends, their rows in the tables, and its own keys."""
        if self.listed is None:
            first, second = self.names
            if first is None and second is None:
                raise InputError("has no edges, no matrix and no node tables")
            if len(first or ()) * len(second or ()) > MAX_EDGES:
                raise InputError(f"the market has more than the limit of {MAX_EDGES:,} edges")
            for i, a in enumerate(first or ()):
                for j, b in enumerate(second or ()):
                    yield [a, b], [i, j], {}
            return
        rows = [{name: k for k, name in enumerate(names or ())} for names in self.names]
        for number, listed in enumerate(self.listed, 1):
            own = dict(_table(listed, f"edge {number}"))
            own |= _table(own.pop("parameters", {}), f"parameters of edge {number}")
            for key in SIDES:
                if key not in own:
                    raise InputError(f"edge {number} has no key {key}")
            ends = [_name(own.pop(key), f"edge {number}: {key}") for key in SIDES]
            for key, names, known, name in zip(SIDES, self.names, rows, ends, strict=True):
                if names is not None and name not in known:
                    raise InputError(
                        f"edge {ends[0]}–{ends[1]}: side {key} has no node {quoted(name)}"
                    )
            yield ends, [known.get(name, 0) for known, name in zip(rows, ends, strict=True)], own

    def _edge(self, ends: list[str], rows: list[int], own: dict[str, Any]) -> Edge | None:
        values = {key: matrix[rows[0]][rows[1]] for key, matrix in self.matrices.items()}
        for key, table, row in zip(SIDES, self.tables, rows, strict=True):
            for column, cells in table.items():
                values[f"{key}.{column}"] = cells[row]
        values |= own
        weight, payoff_a, payoff_b = (
            values.pop(key) if key in values else self.values.get(key, default)
            for key, default in zip(_FORMULAS, (None, "s", "s"), strict=True)
        )
        if weight is None:
            raise InputError(f"edge {ends[0]}–{ends[1]} has no weight")
        if isinstance(weight, str) and weight.strip() == "-":
            return None
        needs = self._needs([weight, payoff_a, payoff_b], {**self.parameters, **values})
        for name in own:
            if name not in needs and name not in _FORMULAS:
                self.unused.append(f"the key {quoted(name)} of edge {ends[0]}–{ends[1]}")
        parameters = FrozenDict({key: value for key, value in values.items() if key in needs})
        return Edge(ends[0], ends[1], weight, payoff_a, payoff_b, parameters)

    def _needs(self, formulas: list[Any], values: Mapping[str, Any]) -> set[str]:
        """The parameters that formulas use, directly or through others."""
        needs: set[str] = set()
        pending = list(formulas)
        for formula in pending:
            if isinstance(formula, str):
                if formula not in self._uses:
                    self._uses[formula] = names_used(formula)
                for name in self._uses[formula]:
                    if name in values and name not in needs:
                        needs.add(name)
                        pending.append(values[name])
        self.used |= needs
        return needs


def _table(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be a table of keys and values")
    return value


def _name(value: Any, place: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise InputError(f"{place} must be the name of a node, not {quoted(value)}")
    return str(value)


def _node_table(side: str, given: Any, folder: Path) -> Mapping[str, list[Any]]:
    """The columns of a side. A plain list is its names."""
    if isinstance(given, str):
        try:
            return read_columns(folder / given)
        except InputError as error:
            raise InputError(f"side {side}: {given}: {error}") from None
    if isinstance(given, list):
        return {"name": given}
    table = _table({} if given is None else given, side)
    for column, values in table.items():
        if not isinstance(values, list):
            raise InputError(f"{side}.{column} must be a list, with one entry for each node")
    return table
