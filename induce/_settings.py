"""The base of every group of settings: frozen, checked when made, and closed to unknown keys."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

# Strict, or `true` would pass for 1.
Count = Annotated[int, Field(strict=True, ge=1)]
Natural = Annotated[int, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


S = TypeVar("S", bound=BaseModel)


def restored(kind: type[S], saved: Any, name: str = "") -> S:
    """From a saved model, which may have been edited. Raises a ValueError of one line."""
    try:
        return kind.model_validate(saved)
    except ValidationError as error:
        fault = error.errors()[0]
        path = ".".join(filter(None, [name, *map(str, fault["loc"])]))
        if fault["type"] == "missing":
            raise ValueError(f"it lacks {path!r}") from error
        raise ValueError(f"its {path or 'description'} is wrong: {fault['msg']}") from error
