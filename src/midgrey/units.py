"""Bit rates, picture sizes and frame rates, as people write them.

The parsers raise ValueError("Cause.\\nRemedy."), so they serve as validators of a study file's keys.
"""

import re
from fractions import Fraction
from functools import lru_cache

LARGEST_SIDE = 16384
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_BITRATE = re.compile(r"(\d+\.?\d*|\.\d+)\s*([kmg]?)\s*((?:b|bits?)(?:ps|/s|/sec)?)?", re.IGNORECASE)
_NTSC_RATES = [Fraction(whole * 1000, 1001) for whole in (12, 15, 24, 30, 48, 60, 120, 240)]


def parse_bitrate(value: object) -> int:
    """A bit rate in bit/s.

    >>> [parse_bitrate(text) for text in ("2M", "2 Mbps", "500 kbit/s", "1,5M", 64000)]
    [2000000, 2000000, 500000, 1500000, 64000]
    """
    remedy = 'Write it as "2M", "2 Mbit/s" or "500k".'
    # A comma before three digits may group thousands or mark decimals, so it is not guessed at.
    match = _BITRATE.fullmatch(re.sub(r",(?=\d{1,2}(?!\d))", ".", str(value).strip()))
    if not match:
        raise ValueError(f'"{value}" is not a bit rate.\n{remedy}')
    if match[3] in ("B", "B/s", "Bps"):
        raise ValueError(f'"{value}" could mean bytes or bits.\n{remedy}')
    bitrate = round(Fraction(match[1]) * _PREFIXES[match[2].lower()])
    if not 1000 <= bitrate <= 2 * 10**9 or (not match[2] and bitrate < 20_000):
        raise ValueError(f'"{value}" means {bitrate} bit/s, which is no rate for video.\n{remedy}')
    return bitrate


def format_bitrate(bitrate: float) -> str:
    """
    >>> format_bitrate(2_040_000), format_bitrate(499_600), format_bitrate(999_900)
    ('2.04 Mbit/s', '500 kbit/s', '1 Mbit/s')
    """
    return _with_prefix(bitrate, "bit/s")


def format_bytes(count: float) -> str:
    """
    >>> format_bytes(1_530_000_000)
    '1.53 GB'
    """
    return _with_prefix(count, "B")


def _with_prefix(value: float, unit: str) -> str:
    value = float(f"{value:.3g}")
    for prefix, factor in (("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if value >= factor:
            return f"{value / factor:g} {prefix}{unit}"
    return f"{value:g} {unit}"


def parse_size(value: object) -> tuple[int, int]:
    """Width and height in pixels.

    >>> parse_size("1920x1080"), parse_size("720 × 576")
    ((1920, 1080), (720, 576))
    """
    text = "x".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    match = re.fullmatch(r"\s*(\d+)\s*[xX×*:]\s*(\d+)\s*", text)
    if not match:
        raise ValueError(f'"{value}" is not a picture size.\nWrite width and height, as in "1920x1080".')
    width, height = int(match[1]), int(match[2])
    if min(width, height) < 2 or max(width, height) > LARGEST_SIDE:
        raise ValueError(
            f"{width}x{height} is no size for a picture.\nKeep each side within 2-{LARGEST_SIDE}."
        )
    return width, height


def parse_ratio(value: object) -> Fraction:
    """A positive ratio.

    >>> parse_ratio("16:11"), parse_ratio(1.5)
    (Fraction(16, 11), Fraction(3, 2))
    """
    match = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(?:[:/]\s*(\d+)\s*)?", str(value))
    above, below = (Fraction(match[1].replace(",", ".")), int(match[2] or 1)) if match else (Fraction(0), 0)
    if not above or not below:
        raise ValueError(f'"{value}" is not a ratio.\nWrite it as "16:11" or 1.5.')
    return above / below


def parse_rate(value: object) -> Fraction:
    """Frames a second. The rounded NTSC rates stand for the exact ones.

    >>> parse_rate("29.97"), parse_rate("30000/1001"), parse_rate("25 fps")
    (Fraction(30000, 1001), Fraction(30000, 1001), Fraction(25, 1))
    """
    try:
        rate = parse_ratio(re.sub(r"(?i)\s*(fps|hz|p|frames/s)\s*$", "", str(value)))
    except ValueError:
        rate = Fraction(0)
    if not Fraction(1, 10) <= rate <= 1000:
        raise ValueError(f'"{value}" is not a frame rate.\nWrite it as 25, 29.97 or "30000/1001".')
    return exact_rate(rate)


@lru_cache(maxsize=64)  # a survey asks for each packet
def exact_rate(rate: Fraction) -> Fraction:
    """The NTSC rate that `rate` is a rounding of, else `rate` in small terms."""
    return next((ntsc for ntsc in _NTSC_RATES if abs(rate / ntsc - 1) < 3e-4), rate.limit_denominator(1001))


def format_rate(rate: Fraction | float) -> str:
    """
    >>> format_rate(Fraction(60000, 1001)), format_rate(25)
    ('59.94', '25')
    """
    return f"{round(float(rate), 3):g}"
