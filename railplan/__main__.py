import os
import sys

# `python -m` puts the current folder first, where a user's signal.py would hide Python's.
if not sys.flags.safe_path and sys.path[0] == os.getcwd():  # noqa: PTH109 (pathlib would be imported too early)
    sys.path.append(sys.path.pop(0))

from railplan.cli import main

sys.exit(main())
