"""Both ends of a child process that talks to its parent over its standard input and output."""

import os
import signal
import subprocess
import sys
from typing import IO

from railplan.streams import forgiving, prepare_streams

if sys.platform == "win32":
    CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP  # what a new session is elsewhere
else:
    CREATION_FLAGS = 0


def start_child(program: str) -> "subprocess.Popen[bytes]":
    """Run Python code in a fresh process that imports as this one does, out of reach of the terminal's signals."""
    # -P keeps the current folder off the import path, where a user's signal.py would hide Python's.
    command = [sys.executable, "-P", "-c", f"import sys; sys.path[:] = sys.argv[1:]\n{program}", *map(str, sys.path)]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True, creationflags=CREATION_FLAGS
    )


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: the pipes from and to the parent. What a plugin prints goes to standard error from now on."""
    prepare_streams()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdout, sys.stderr = forgiving(sys.stdout), forgiving(sys.stderr)
    return incoming, outgoing


def how_it_ended(status: int) -> str:
    """The end of a sentence on a child that gave no answer."""
    was_killed = sys.platform != "win32" and status == -signal.SIGKILL
    return f"ended early with status {status}. {'Was it out of memory?' if was_killed else 'Did a plugin crash?'}"
