"""Building blocks of the study file's settings."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Strict(BaseModel):
    """Settings in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, frozen=True)


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError("a range is written [first, last], lowest first")
    return pair


Whole = Annotated[int, Field(ge=0, le=9999, strict=True)]
Range = Annotated[tuple[Whole, Whole], AfterValidator(_ordered)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
TrueZeros = Annotated[
    bool, Field(description="Zero catches at the oldest ages always mean none caught, and never a younger plus group.")
]


def exactly_one(model: BaseModel, *keys: str) -> None:
    """For a validator: one of these keys must be set, and no more."""
    if sum(getattr(model, key) is not None for key in keys) != 1:
        raise ValueError(f"give exactly one of: {', '.join(keys)}")
