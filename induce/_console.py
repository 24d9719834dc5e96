"""Messages and progress bars. They go to standard error, which leaves standard output to results."""

import re
from collections.abc import Callable
from functools import cache

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, Task, TimeElapsedColumn
from rich.text import Text

# Markup and emoji codes are off because messages quote users' words and file names.
console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """With control characters spelled out, since in a user's text they could command the terminal."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


class _Description(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(printable(task.description))


def say(message: str) -> None:
    console.print(printable(message))


def warn(message: str) -> None:
    console.print(f"warning: {printable(message)}", style="yellow")


def warning_once() -> Callable[[str], None]:
    """A `warn` of its own that says each message only once."""
    return cache(warn)


def progress(*columns: ProgressColumn) -> Progress:
    """A bar that shows on a terminal while the work lasts, with `columns` before the elapsed time."""
    return Progress(
        _Description(),
        BarColumn(),
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
