"""A parsed sentence."""

from collections.abc import Iterable, Sequence

import yaml


class Parse(list[int]):
    """Each token's head, as in CoNLL-U: counted from 1, with 0 for the root. A notebook draws its arcs."""

    def __init__(
        self,
        heads: Iterable[int] = (),
        words: Sequence[str] = (),
        tags: Sequence[str] = (),
        labels: Sequence[str] = (),
    ) -> None:
        super().__init__(heads)
        self.words, self.tags, self.labels = list(words), list(tags), list(labels)

    def _repr_svg_(self) -> str:
        from induce._reporting.arc_diagram import arc_diagram

        if self.words == self.tags:
            return str(arc_diagram(self.tags, [""] * len(self), self, labels=self.labels))
        return str(arc_diagram(self.words, self.tags, self, labels=self.labels))


# Unlike json, yaml goes by the exact type, and a parse must serve wherever a list of heads does.
for _dumper in (yaml.SafeDumper, yaml.Dumper):
    _dumper.add_representer(Parse, yaml.SafeDumper.represent_list)
