"""ITU-R BT.1886: the light that a reference display gives. From a secondary source."""

GAMMA = 2.4
GREY_LEVELS = tuple(range(0, 101, 10))  # of the grey-scale pattern, in per cent


def luminance(signal: float, white: float, black: float) -> float:
    """In the unit of `white` and `black`, for a signal from 0 to 1.

    >>> round(luminance(0.5, 100, 0.1), 4)
    21.6049
    """
    floor = black ** (1 / GAMMA)
    return float(max(signal * (white ** (1 / GAMMA) - floor) + floor, 0) ** GAMMA)
