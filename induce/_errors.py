"""The error for everything that a user can put right."""


class InduceError(Exception):
    """Bad input or a bad setting. The message names the cause; commands print it without a traceback."""
