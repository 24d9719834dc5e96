"""The flags of every tool that reads tagged sentences."""

import argparse

from induce._corpus.text.encoding_names import known_encoding


def add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="of input that is not Unicode, such as cp1252"
    )
    parser.add_argument(
        "--punctuation",
        type=lambda text: tuple(text.split()),
        metavar="TAGS",
        help="the tags that mark punctuation, with spaces between them, such as '. , :'",
    )


def positive_number(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def _encoding(name: str) -> str:
    try:
        return known_encoding(name)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
