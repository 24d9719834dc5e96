"""Draws the README's parse, by a model that has read the tagged text of one English file and no tree."""

from pathlib import Path

from benchmarking.sixteen import file_of

import induce

_SENTENCE = (
    "The/DET old/ADJ linguist/NOUN has/AUX drawn/VERB a/DET tree/NOUN on/ADP every/DET napkin/NOUN ./PUNCT"
)
_PICTURE = Path(__file__).parents[1] / "docs/images/parse.svg"

if __name__ == "__main__":
    words, tags = zip(*(token.split("/") for token in _SENTENCE.split()), strict=True)
    parse = induce.fit(file_of("English-EWT", "dev")).parse(tags, words)
    _PICTURE.write_text(parse._repr_svg_().strip() + "\n", encoding="utf-8")
