"""`python -m gsm_exact` is the `gsm-exact` command."""

from ._cli import run

if __name__ == "__main__":
    run()
