"""Files that people bring and that hold no sentences we can read, with what to do about each."""

import re

from induce._corpus.formats.preview import Preview
from induce._errors import InduceError

_SIGNS = {
    r"version https://git-lfs": "a Git LFS pointer, and not the data; run git lfs pull",
    r"\\_sh |\\(id|ref|tx|t|lx) ": (
        "a Toolbox file; import it into FLEx and export flextext, or export a table of words and tags"
    ),
    r"(<\?xml[^>]*>\s*)?<ANNOTATION_DOCUMENT": (
        "an ELAN file; export it as flextext, or as tab-delimited text with a word and its tag in each row"
    ),
    r"(?i)(<\?xml[^>]*>\s*)?<(!doctype html|html)": "an HTML page, and not the data; download the raw file",
    r"\{\\rtf": "an RTF document; save it as plain text",
    r"%PDF-": "a PDF document; copy its text into a plain file",
    r'File type = "ooTextFile': "a Praat TextGrid; export a table of words and tags",
}


def refuse_foreign(preview: Preview) -> None:
    start = preview.first.lstrip()
    if start.startswith("<"):
        start = " ".join(preview.opening[:3]).lstrip()
    for sign, what in _SIGNS.items():
        if re.match(sign, start):
            raise InduceError(f"{preview.source}, line {preview.number}: this is {what}")
