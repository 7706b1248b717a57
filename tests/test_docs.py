"""Every example in the manual runs, in a folder of its own, in the order of its page.

- A block whose info line has `title="NAME"` is saved as that file.
- `python` blocks are run, and `pycon` blocks are doctests. They share their names.
- In a `console` block, `$ gsm-exact ...` is run and must print the lines below it, where `...`
  stands for anything. It must exit with 0, or with N if it ends in `# exit N`.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "manual"}
    for language, info, body in BLOCK.findall(text):
        if title := re.search(r'title="([^"]+)"', info):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)  # noqa: S102
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for example in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                run_command(cli, *example.split("\n", 1))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target


def run_command(cli, command, expected):
    program, *arguments = shlex.split(command, comments=True)
    assert program == "gsm-exact"
    result = cli(*arguments)
    code = re.search(r"# exit (\d)", command)
    assert result.exit_code == (int(code[1]) if code else 0), result.output
    printed = result.stderr if result.exit_code == 2 else result.stdout
    assert not expected.strip() or doctest.OutputChecker().check_output(expected, printed, FLAGS), (
        printed
    )
