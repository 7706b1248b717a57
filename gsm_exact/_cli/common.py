"""Options and endings that commands share."""

import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

import click
from rich.text import Text

from proofs_checks._certificate import EXIT_CODES

from .._errors import InputError
from .._reports.terminal import show

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
digits_option = click.option(
    "--digits", default=30, show_default=True, help="Significant digits of each number."
)
certificate_option = click.option(
    "--certificate", metavar="FILE", help="Save the certificate to this file."
)


def check_output(path: str | None, *inputs: str | None) -> None:
    """Refuse, before any long work, a file that cannot be written or that is also an input."""
    if path is None:
        return
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        cause = "it is a folder" if Path(path).is_dir() else "its folder does not exist"
        raise InputError(f"{path}: cannot be written: {cause}")
    for given in inputs:
        if (
            given
            and os.path.exists(given)
            and os.path.exists(path)
            and os.path.samefile(given, path)
        ):
            raise InputError(f"{path}: is also an input, and would be overwritten")


def finish(
    verdict: str, as_json: bool, data: Callable[[], Any], report: Callable[[], Iterable[Text]]
) -> NoReturn:
    """Print the data or the report, and exit with the verdict's code."""
    if as_json:
        click.echo(json.dumps(data(), indent=2))
    else:
        show(report())
    raise click.exceptions.Exit(EXIT_CODES[verdict])
