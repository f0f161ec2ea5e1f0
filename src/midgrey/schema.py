"""The base of every table in a study file."""

from pydantic import BaseModel, ConfigDict


class Table(BaseModel):
    """Unknown keys are errors. A validator raises ValueError("Cause.\\nRemedy."); the loader adds the place."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)
