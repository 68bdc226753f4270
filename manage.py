#!/usr/bin/env python
"""Django's command line, with the embedded database running for as long as the command does."""

import sys

try:
    from hotspots.site.cli import manage
except ImportError as error:
    sys.exit(f"{error}. Use .venv/bin/python, which ./run sets up.")

if __name__ == "__main__":
    sys.exit(manage(sys.argv))
