"""The beam parser's settings. They are saved with the model."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from induce._settings import Count, Settings


class BeamSettings(Settings):
    name: Literal["beam_parser"] = "beam_parser"
    system: Literal["left_corner", "arc_standard", "arc_eager"] = "left_corner"
    features: Literal["full", "limited"] = "full"
    xpos: Annotated[bool, Field(strict=True)] = True
    forms: Annotated[bool, Field(strict=True)] = True
    beam: Annotated[Count, Field(le=1024)] = 8
    epochs: Count = 6
    depth: Count | None = None

    @model_validator(mode="after")
    def _suit_the_system(self) -> Self:
        if self.features == "limited" and self.system != "left_corner":
            raise ValueError("model.features=limited needs model.system=left_corner")
        if self.depth == 1 and self.system == "arc_standard":
            raise ValueError("arc_standard needs a depth of 2 or more to make an arc")
        return self
