"""The study file's [[display]] and [room] tables."""

from fractions import Fraction
from typing import Annotated

from pydantic import PlainValidator

from midgrey.media.keys import Size
from midgrey.room.lengths import Distance, parse_distance, parse_metres, picture_height
from midgrey.schema import Table
from midgrey.units import parse_ratio

Metres = Annotated[float, PlainValidator(parse_metres)]
ViewingDistance = Annotated[Distance, PlainValidator(parse_distance)]


class Display(Table):
    name: str | None = None  # needed where there are several
    diagonal: Metres | None = None
    resolution: Size | None = None
    aspect: Annotated[Fraction, PlainValidator(parse_ratio)] | None = None

    @property
    def shape(self) -> float:
        """Width over height: as stated, else that of square pixels, else 16:9."""
        return float(self.aspect or (Fraction(*self.resolution) if self.resolution else Fraction(16, 9)))

    @property
    def height(self) -> float | None:
        """Of the picture, in metres."""
        return self.diagonal and picture_height(self.diagonal, self.shape)


class Room(Table):
    distance: ViewingDistance | None = None  # of every seat that has no [[position]] distance of its own
