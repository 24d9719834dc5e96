"""Write FOLDER/report.html, one self-contained page about a run or a sweep."""

import argparse
from pathlib import Path

from induce._console import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="the folder of a run or a sweep")


def run(arguments: argparse.Namespace) -> None:
    from induce._reporting.report.page import write_report

    say(f"Wrote {write_report(arguments.folder)}")
