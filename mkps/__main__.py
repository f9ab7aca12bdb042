"""``python -m mkps`` is the same as ``mkps``."""

import sys

from mkps.cli import main

if __name__ == "__main__":
    sys.exit(main())
