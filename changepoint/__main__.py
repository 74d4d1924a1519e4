"""`python -m changepoint` is the `changepoint` command."""

import sys

from changepoint.cli.command import main

if __name__ == "__main__":
    sys.exit(main())
