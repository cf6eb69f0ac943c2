"""`python -m ppmrx`."""

import os
import sys

# `python -m` puts the working folder first on the path, where a user's random.py would be run in
# place of the library's. The installed command does not look there either.
if not sys.flags.safe_path and sys.path[0] == os.path.abspath(os.curdir):  # noqa: PTH100 (a pathlib.py may be there)
    del sys.path[0]

from ppmrx.cli import main

main()
