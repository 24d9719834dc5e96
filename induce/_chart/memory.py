"""What the kernels say of a sentence that no batch has room for."""

from induce._errors import InduceError

MEGABYTE = 2**20


def refusal(words: int, needed_bytes: float, megabytes: float) -> InduceError:
    return InduceError(
        f"a sentence of {words:,} words needs {-int(-needed_bytes // MEGABYTE):,} MB, but memory_budget is "
        f"{megabytes:g}; raise it, lower the depth, or split the sentence"
    )
