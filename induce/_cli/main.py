"""The `induce` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import os
import sys
from collections.abc import Sequence

from induce._cli import evaluate
from induce._console import say
from induce._errors import InduceError

# A module's docstring is its help. Heavy imports belong inside `run`, so that the others start quickly.
_COMMANDS = {"evaluate": evaluate}

# As a shell reports a process that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        _COMMANDS[arguments.command].run(arguments)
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


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags are off, since a new flag could make a user's abbreviation ambiguous.
    parser = argparse.ArgumentParser(
        prog="induce",
        description="Tools for CoNLL-U files. To train a grammar, run: python -m induce.train",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        summary = module.__doc__
        module.add_arguments(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return parser


def _drop_unwritable_output() -> None:
    """Python flushes standard output on exit, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
