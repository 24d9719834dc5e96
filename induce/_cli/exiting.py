"""How every command ends: one line for an error that is the user's to mend, and no traceback."""

import os
import sys
from collections.abc import Callable

from induce._console import say
from induce._errors import InduceError

# As a shell reports a process that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def exit_status(command: Callable[[], None]) -> int:
    try:
        command()
    except InduceError as error:
        say(f"error: {error}")
        _drop_unwritable_output()
        return 1
    except BrokenPipeError:
        _drop_unwritable_output()
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _drop_unwritable_output() -> None:
    """Python flushes standard output on exit, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
