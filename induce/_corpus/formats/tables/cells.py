"""From a table's lines to their cells, with quoting as spreadsheets and R write it."""

import csv
import re
from typing import NamedTuple

from induce._corpus.formats.rows import SPACES
from induce._corpus.text.decoding import Lines

SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
_QUOTED = re.compile(r'"(?:[^"]|""|\\")*"')
_LONGEST_ROW = 20_000
_NEEDS_QUOTES = re.compile(r'""|[,;]')


class Dialect(NamedTuple):
    separator: str
    quotes_all: bool = False  # Otherwise, between tabs or spaces, a quotation mark is usually a word.

    @property
    def is_csv(self) -> bool:
        return self.separator in ",;"

    def cells(self, line: str) -> list[str]:
        if self.is_csv:
            cells = (
                line.split(self.separator)
                if '"' not in line
                else next(csv.reader([line], delimiter=self.separator))
            )
            return [cell.strip(" ") for cell in cells]
        if "\t" in line.strip() or (self.separator == "\t" and "\t" in line):
            cells = [cell.strip(" ") for cell in line.split("\t")]
        elif self.quotes_all:
            cells = re.findall(rf"{_QUOTED.pattern}(?!\S)|\S+", line)
        else:
            cells = SPACES.split(line.strip(" \t"))
        return list(map(self._unquoted, cells)) if '"' in line else cells

    def whole_lines(self, lines: Lines) -> Lines:
        """A quoted cell may go on over several lines. One that never closes is passed on as it is."""
        for number, line in lines:
            while self.is_unfinished(line) and len(line) < _LONGEST_ROW and (following := next(lines, None)):
                line += " " + following[1]
            yield number, line

    def is_unfinished(self, line: str) -> bool:
        """Whether a quoted cell goes on in the next line."""
        if not self.is_csv or '"' not in line:
            return False
        return next(csv.reader([line + "\n"], delimiter=self.separator))[-1].endswith("\n")

    def _unquoted(self, cell: str) -> str:
        if _QUOTED.fullmatch(cell) and (self.quotes_all or _NEEDS_QUOTES.search(cell[1:-1])):
            return cell[1:-1].replace('""', '"').replace('\\"', '"')
        return cell


def dialect_of(separator: str, lines: list[str]) -> Dialect:
    quoted = sum(len(re.findall(r'(?<!\S)"[^"\s]+"(?!\S)', line)) > 1 for line in lines)
    return Dialect(separator, 2 * quoted > len(lines))
