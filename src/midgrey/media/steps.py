"""The steps of a condition, as the study file spells them."""

from midgrey.schema import Table


class Step(Table):
    encode: str | None = None
    bitrate: str | None = None
