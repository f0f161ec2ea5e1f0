"""The base of every table in a study file."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import BaseModel, ConfigDict

from midgrey.errors import MidgreyError


class Table(BaseModel):
    """Unknown keys are errors. Validators raise ValueError("Cause.\\nRemedy."); the loader adds a place."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


@contextmanager
def as_mistake() -> Iterator[None]:
    """Let a validator call a function that raises MidgreyError."""
    try:
        yield
    except MidgreyError as error:
        raise ValueError(f"{error.cause}\n{error.remedy}") from None
