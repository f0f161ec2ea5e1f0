"""The base of every table in a study file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from midgrey.errors import MidgreyError


class Table(BaseModel):
    """Unknown keys are errors. Validators raise ValueError("Cause.\\nRemedy."); the loader adds a place."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_switch_for_a_number(
        cls, value: object, read: Callable[[object], object], info: ValidationInfo
    ) -> object:
        """Pydantic would read `dummies = true` as one trial. A key's own validator has its turn first."""
        found = read(value)
        if isinstance(value, bool) and info.field_name:
            kind = cls.model_fields[info.field_name].annotation
            if {int, float} & {kind, *get_args(kind)}:
                raise ValueError(
                    f"`{info.field_name}` takes a number here, not {str(value).lower()}.\n"
                    "Give the number, or leave the key out."
                )
        return found


@contextmanager
def as_mistake() -> Iterator[None]:
    """Let a validator call a function that raises MidgreyError."""
    try:
        yield
    except MidgreyError as error:
        raise ValueError(f"{error.cause}\n{error.remedy}") from None
