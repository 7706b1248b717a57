"""Whatever the user gave as a number or a formula, as text for the checker's parser."""

import re
from collections.abc import Container, Mapping
from decimal import Decimal
from functools import lru_cache
from numbers import Rational, Real
from typing import Any

from gmpy2 import mpq

from proofs_checks import Malformed
from proofs_checks._formula import CONSTANTS, MAX_DIGITS, NAME, names_in

_PLAIN = re.compile(r"[0-9]+(\.[0-9]+)?")
_VARIABLE = re.compile(rf"(?<![\w.])({NAME})(?![\w.]|\s*\()")
_NOT_FINITE = {"nan", "inf", "infinity", "oo", "zoo"}


def as_text(value: Any, parameters: Container[str] = (), share: bool = False) -> str:
    """The exact text of `value`. A float is the decimal that it prints as.

    With `share`, the one symbol of a sympy expression that is not a parameter becomes `s`.
    """
    if not isinstance(value, str):
        if hasattr(value, "free_symbols"):
            from .symbolic import text_of  # sympy is slow to import, and only needed here

            return text_of(value, parameters, share)
        if hasattr(value, "_formula"):
            return str(value._formula())
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise Malformed("is not a number or a formula")
        if isinstance(value, Rational):
            return str(mpq(int(value.numerator), int(value.denominator)))
    text = str(value).strip()
    if len(text) < 10 and text.lstrip("+-").lower() in _NOT_FINITE and text not in parameters:
        raise Malformed("is not a finite number")
    if not text:
        raise Malformed("is empty")
    return text


class Scope:
    """Parameters, to be written into formulas. One may be a formula in the others."""

    def __init__(self, values: Mapping[str, Any], written: dict[str, str] | None = None) -> None:
        self._values = values
        self._written = {} if written is None else written
        self._open: list[str] = []

    def write_out(self, value: Any, share: bool = False) -> str:
        """`value` as a formula with no parameters; it may use `s` if `share`."""
        text = as_text(value, self._values, share)
        if _PLAIN.fullmatch(text):
            return text
        parts, names = _split(text)
        parts = list(parts)
        for position, name in names:
            if name in self._values:
                parts[position] = self._written.get(name) or self._parameter(name)
            elif name == "s" and not share:
                raise Malformed("must not depend on the share s")
            elif name != "s" and name not in CONSTANTS:
                raise Malformed(f"uses the unknown name {name!r}; define it as a parameter")
        return "".join(parts)

    def _parameter(self, name: str) -> str:
        if name in self._open or len(self._open) > 50:
            raise Malformed(f"uses {name}, which is defined in terms of itself")
        self._open.append(name)
        try:
            text = self.write_out(self._values[name])
        except Malformed as error:
            raise Malformed(f"uses {name}, which {error}") from None
        finally:
            self._open.pop()
        if len(text) > 4 * MAX_DIGITS:
            raise Malformed(f"uses {name}, which is too long once written out")
        self._written[name] = text = text if _PLAIN.fullmatch(text) else f"({text})"
        return text


def names_used(text: str) -> set[str]:
    """The names in a formula, even in one that does not parse."""
    return set(_VARIABLE.findall(text))


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[list[str], tuple[tuple[int, str], ...]]:
    """The parts of a formula, and where its names are among them.

    The formula is parsed first, so that no parameter can complete a broken one.
    """
    names = names_in(text)
    parts = _VARIABLE.split(text)
    return parts, tuple((k, parts[k]) for k in range(1, len(parts), 2) if parts[k] in names)
