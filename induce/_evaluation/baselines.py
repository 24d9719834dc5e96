"""Chains: the trees that a learned grammar has to beat. Heads count from 1, and 0 is the root."""


def next_word_heads(length: int) -> list[int]:
    """Each word attaches to the next, and the last is the root."""
    return [word + 1 if word < length else 0 for word in range(1, length + 1)]


def previous_word_heads(length: int) -> list[int]:
    """Each word attaches to the one before, and the first is the root."""
    return list(range(length))
