"""Checking the name of an encoding before any work starts."""


def known_encoding(name: str) -> str:
    """The name itself. Raises ValueError unless Python can read text in it."""
    try:
        "a".encode(name)  # Unlike codecs.lookup, this also refuses codecs that are not for text, such as hex.
    except (LookupError, ValueError):
        raise ValueError(f"unknown encoding {name!r}; try one such as latin-1, cp1252 or gb18030") from None
    return name
