"""The geometry of a safeguard, as a test's `distance` states it."""

from typing import Annotated, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

from plcsafety.project.model import KeyProblem, Model
from plcsafety.project.quantities import Duration, Integer, Length, integer, length, parsed_with

Height = Annotated[float, parsed_with(length), WithJsonSchema({"type": ["number", "string"]})]


class Distance(Model):
    """Heights are above the floor."""

    resolution: Length | None = Field(None, description="Detection capability, mm")
    installed: Length = Field(description="Distance from the field or control to the hazard, mm")
    run_down_time: Duration = Field(description="From output off to standstill; 0 s if the output shows it")
    beams: Annotated[Integer, Field(ge=1, le=4)] | None = Field(None, description="Of a barrier of separate beams")
    field_height: Height | None = Field(None, description="Of a horizontal field, mm")
    top_edge: Length | None = Field(None, description="Of an upright field, mm")
    lower_edge: Height | None = Field(None, description="Of an upright field, mm; for edition 2024")
    hazard_height: Height | None = None
    edition: Annotated[Literal[2010, 2024], parsed_with(integer)] = 2010
    supplement: Height = Field(0.0, description="Z, in mm")

    @model_validator(mode="after")
    def _is_covered(self) -> Self:
        """Refuse a geometry that the formulas for the safety distance do not cover."""
        for key in ("hazard_height", "field_height", "lower_edge"):
            if 0 < (getattr(self, key) or 0) < 5:
                raise KeyProblem(key, "a bare height is in mm. If you mean metres, write it like '1.2 m'")
        has_an_edge = self.top_edge is not None or self.lower_edge is not None
        if has_an_edge != (self.hazard_height is not None):
            raise KeyProblem("hazard_height", "it goes with 'top_edge' or 'lower_edge'. Give both, or neither")
        if self.top_edge and self.top_edge < 900:
            raise KeyProblem("top_edge", "a field that ends below 900 mm is not covered. Raise it")
        if self.lower_edge is not None and (self.edition == 2010 or self.lower_edge > 300):
            raise KeyProblem("lower_edge", "it is covered up to 300 mm, and only with 'edition: 2024'")
        if self.field_height is not None:
            if has_an_edge or self.beams or self.resolution is None:
                raise KeyProblem("field_height", "a horizontal field has a 'resolution', and no beams or edges")
            lowest = max(15 * (self.resolution - 50), 0)
            if not lowest <= self.field_height <= 1000:
                raise KeyProblem("field_height", f"at this resolution it must lie between {lowest:g} mm and 1000 mm")
        return self
