"""The DMV's feature templates, in the order of `Grammar`'s tables."""

from collections.abc import Sequence

from induce._models.log_linear import LogLinear, each, ignored, tag_classes


def dmv_features(tag_names: Sequence[str]) -> LogLinear:
    tag = tag_classes(tag_names)
    either_way = (each(2), ignored(2))
    attach = [(tag, side, tag) for side in either_way]
    decision = [(tag, side, has_child, each(2)) for side in either_way for has_child in either_way]
    # The root is a head like any other, so it has features with and without its one side.
    root = [(tag,), (tag,)]
    return LogLinear([attach, decision, root])
