"""`python -m gsm_exact` is the `gsm-exact` command."""

from ._cli import main

if __name__ == "__main__":
    main(prog_name="gsm-exact")
