"""Where the training trees come from: the file's gold ones, or a saved model's parses."""

from collections.abc import Iterator

from induce._corpus.punctuation import attach_punctuation, strip_punctuation
from induce._corpus.sentence import HEAD
from induce._corpus.words import Words
from induce._errors import InduceError
from induce._models.parser import Parser
from induce._models.task import Task


def training_trees(task: Task, teacher: Parser | None) -> Iterator[tuple[Words, list[int]]]:
    sentences = task.data.words("model=spectral")
    if teacher is None:
        if all(row[HEAD] == "_" for words in sentences for row in words.sentence.rows):
            raise InduceError(
                f"{task.data.name} has no trees to learn from; name a saved model in model.trees_from"
            )
        yield from ((words, words.gold_heads()) for words in sentences)
        return
    # The teacher may read other tags, and so take other tokens for punctuation.
    parses = teacher.stream((words.sentence for words in sentences), task.engine)
    for words, (its_words, heads, _) in zip(sentences, parses, strict=True):
        all_heads = attach_punctuation(words.sentence, its_words.positions, heads)
        yield words, strip_punctuation(all_heads, words.positions)
