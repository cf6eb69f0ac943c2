"""`python -m ppmrx`."""

from ppmrx.cli import main

main()
