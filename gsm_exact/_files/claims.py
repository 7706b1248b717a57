"""Claim files: a matching, payoffs, or both."""

import warnings
from os import PathLike

from .._claim import Claim
from .._errors import InputError, InputWarning, quoted
from .documents import read_document
from .markets import locate

_KEYS = {"version", "title", "source", "matching", "a", "b"}


def read_claim(source: str | PathLike[str]) -> Claim:
    """The claim in a TOML or JSON file, or the bundled example of that name."""
    try:
        document = read_document(locate(source))
        for key in document:
            if key not in _KEYS:
                message = f"{source}: the key {quoted(key)} is not used"
                warnings.warn(message, InputWarning, stacklevel=2)
        if not isinstance(document.get("matching", []), list | dict):
            raise InputError("matching must be a list of pairs")
        return Claim(document.get("matching"), document.get("a"), document.get("b"))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
