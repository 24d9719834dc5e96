"""Growing a sentence from its root outward, as every head automaton grammar does."""

from collections.abc import Callable, Sequence

from induce._models.protocol import Sample

# From a head's tag, a side (0 for left) and the tags of its dependents there so far: a tag, or None to stop.
NextDependent = Callable[[int, int, Sequence[int]], int | None]


def sample_tree(
    root: int, next_dependent: NextDependent, tag_names: Sequence[str], max_length: int
) -> Sample | None:
    """None as soon as it has more than `max_length` words: a grammar can grow for ever."""
    tags, heads = [root], [-1]  # By word, in the order of their making.
    order = [0]
    for head, head_tag in enumerate(tags):
        sides: list[list[int]] = [[], []]
        for side, words in enumerate(sides):
            while (tag := next_dependent(head_tag, side, [tags[word] for word in words])) is not None:
                if len(tags) == max_length:
                    return None
                words.append(len(tags))
                tags.append(tag)
                heads.append(head)
        place = order.index(head)
        order[place : place + 1] = [*reversed(sides[0]), head, *sides[1]]
    numbers = {word: number for number, word in enumerate([-1, *order])}
    return Sample([tag_names[tags[word]] for word in order], [numbers[heads[word]] for word in order])
