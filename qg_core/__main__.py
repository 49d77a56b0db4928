"""``python -m qg_core`` is the ``qg`` command."""

import sys

from qg_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
