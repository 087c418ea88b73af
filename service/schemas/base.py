"""What all request models share."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

LARGEST_COUNT = 2**31 - 1

Count = Annotated[int, Field(ge=0, le=LARGEST_COUNT)]
Finite = Annotated[float, Field(allow_inf_nan=False)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Seed = Annotated[int, Field(ge=0, le=2**63 - 1)]
Label = Annotated[str | int, Field(description="A string; an integer means its decimal string.")]
Vector = Annotated[list[Finite] | str, Field(description="Numbers, or base64 of little-endian float32.")]


class Strict(BaseModel):
    """Refuses unknown fields, and converts nothing: "3" and true are not numbers."""

    model_config = ConfigDict(extra="forbid", strict=True)
