"""Messages and progress bars. They go to standard error, which leaves standard output to results."""

from collections.abc import Callable
from functools import cache

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, TextColumn, TimeElapsedColumn

# Markup and emoji codes are off because messages quote users' words and file names.
console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(message: str) -> None:
    console.print(message)


def warn(message: str) -> None:
    console.print(f"warning: {message}", style="yellow")


def warning_once() -> Callable[[str], None]:
    """A `warn` of its own that says each message only once."""
    return cache(warn)


def progress(*columns: ProgressColumn) -> Progress:
    """A bar that shows on a terminal while the work lasts, with `columns` before the elapsed time."""
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        *columns,
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
