"""The base of every group of settings: frozen, checked when made, and closed to unknown keys."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Strict, or `true` would pass for 1.
Count = Annotated[int, Field(strict=True, ge=1)]
Natural = Annotated[int, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
