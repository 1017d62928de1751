"""The base of every settings class."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator

Share = Annotated[float, Field(ge=0, le=1)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
# Tight enough to catch a percentage typed where a decimal is meant.
Rate = Annotated[float, Field(ge=-0.1, le=0.25)]
Amount = Annotated[float, Field(ge=0, le=1e18)]

UnitName = Literal["units", "thousands", "millions", "billions"]
UNIT_SIZES: dict[str, float] = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}


class Settings(BaseModel):
    """Frozen, with no unknown key and no NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    def overridden_by(self, own: "Settings") -> Self:
        """With each of the other's values that is given, and that this class has a field for."""
        given = {name: value for name, value in own if value is not None and name in type(self).model_fields}
        return self.model_copy(update=given)

    @model_validator(mode="before")
    @classmethod
    def _refuse_booleans_as_numbers(cls, values: Any) -> Any:
        for name, field in cls.model_fields.items():
            numeric = {int, float} & {field.annotation, *get_args(field.annotation)}
            if numeric and isinstance(values, dict) and isinstance(values.get(name), bool):
                raise ValueError(f"found {name}: {str(values[name]).lower()}, expected a number")
        return values
