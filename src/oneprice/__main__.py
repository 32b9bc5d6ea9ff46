"""``python -m oneprice``."""

from oneprice.cli import main

main()
