"""TOML, JSON and CSV files as plain data, with every number kept as its exact text."""

import csv
import io
import json
import tomllib
from pathlib import Path
from typing import Any

from proofs_checks._json import without_repeats

from .._errors import InputError

MAX_BYTES = 2**30


def read_text(path: Path) -> str:
    """The text of a file."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError("the file is larger than the limit of 1 GiB")
        return content.decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"is not UTF-8 text, at byte {error.start}") from None


def read_document(path: Path) -> dict[str, Any]:
    """The top-level table of a TOML or JSON file."""
    text = read_text(path)
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        if is_json:
            numbers = dict.fromkeys(["parse_float", "parse_int", "parse_constant"], str)
            document = json.loads(text, object_pairs_hook=without_repeats, **numbers)  # type: ignore[arg-type]
        else:
            document = tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))
    except RecursionError:
        raise InputError("has lists or tables that are nested too deeply") from None
    except ValueError as error:
        cause = "put so long a number in quotes" if "digits" in str(error) else error
        raise InputError(f"is not valid {'JSON' if is_json else 'TOML'}: {cause}") from None
    if not isinstance(document, dict):
        raise InputError("must hold a table of keys and values")
    return document


def read_columns(path: Path) -> dict[str, list[str]]:
    """The columns of a CSV file with a header."""
    header, *rows = [row for row in csv.reader(io.StringIO(read_text(path))) if row] or [[]]
    for number, row in enumerate(rows, 2):
        if len(row) != len(header):
            raise InputError(f"row {number} has {len(row)} cells, and the header {len(header)}")
    if len(set(header)) < len(header):
        raise InputError("two columns have the same name")
    return {name.strip(): [row[k].strip() for row in rows] for k, name in enumerate(header)}
