"""Viewing distances and picture shapes, as the Recommendations tabulate them."""

from fractions import Fraction

# BT.601 rasters, whose pixels are not square. BT.2022 Table 1 takes them as 4:3; each also exists as 16:9.
SD_RASTERS = frozenset((width, lines) for width in (704, 720) for lines in (480, 483, 486, 576))
SD_ASPECT = Fraction(4, 3)
# HD rasters with fewer samples on a line (HDCAM, HDV, DVCPRO HD), which are shown 16:9.
SQUEEZED_HD_RASTERS = frozenset({(1440, 1080), (1280, 1080), (960, 720)})
HD_ASPECT = Fraction(16, 9)

# Cable draft §1.1.3: picture height in metres, and the preferred viewing distance in picture heights.
PREFERRED_DISTANCES = ((0.18, 9.0), (0.23, 8.0), (0.30, 7.0), (0.45, 6.0), (0.91, 5.0))
# Its last row: above this height, anywhere in this range.
LARGE_PICTURE = 1.53
LARGE_PICTURE_DISTANCES = (3.0, 4.0)
