"""`python -m optext_exact` is the `optext` command."""

from optext_exact.cli.app import main

main()
