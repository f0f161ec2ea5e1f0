"""What every page shares."""

from typing import Annotated, Literal, TypedDict

from pydantic import BaseModel, ConfigDict, Field

State = Literal[
    "ready",  # a session is chosen and not begun; observers read the instructions
    "running",  # a trial is on: its pictures, or its closing grey
    "hold",  # training is over; questions may be asked before the test proper
    "paused",
    "finished",
]
Key = Annotated[str, Field(min_length=1, max_length=64)]


class Refused(TypedDict):
    type: Literal["refused"]
    message: str


class Ping(TypedDict):
    type: Literal["ping"]


class Command(BaseModel):
    """From a page: a JSON object with these keys and no others."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Start(Command):
    """Begin, or go on after a hold, a pause or an early end. The two names do the same."""

    type: Literal["start", "resume"]
