"""Text: from bytes in whatever encoding an editor or a spreadsheet chose, and from a list of names."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence

from midgrey.errors import MidgreyError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MIXED = "a mix of utf-8 and cp1252"  # as when one program adds rows to another's file
_STRAY = re.compile("[\udc80-\udcff]")


def listed(items: Iterable[object], most: int = 12) -> str:
    """Names as they stand in a sentence.

    >>> listed("a"), listed("abc"), listed("abcd", most=2)
    ('a', 'a, b and c', 'a, b and 2 more')
    """
    names = [str(item) for item in items]
    if len(names) > most:
        names[most:] = [f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def first_few(items: Sequence[str], most: int, separator: str = ", ") -> str:
    """As `listed`, for a cell or for whole phrases, where no "and" goes before the last.

    >>> first_few("ab", 2), first_few("abcd", 2, "; ")
    ('a, b', 'a; b and 2 more')
    """
    more = len(items) - most
    return separator.join(items[:most]) + (f" and {more:,} more" if more > 0 else "")


def decode(data: bytes, place: object) -> tuple[str, str]:
    """The text, and the name of its encoding.

    >>> decode("Zoë".encode("utf-16"), "file"), decode("Zoë".encode("cp1252"), "file")
    (('Zoë', 'utf-16'), ('Zoë', 'cp1252'))
    """
    for encoding in _candidates(data):
        try:
            text = _mixed(data) if encoding == _MIXED else data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), encoding
    raise MidgreyError(place, "is not text in any common encoding.", "Check the file, or save it as UTF-8.")


def as_utf8(data: bytes, place: object) -> tuple[bytes, str]:
    """As `decode`, but giving UTF-8. Plain ASCII, which most large files are, is not copied."""
    if data.isascii() and b"\0" not in data:
        return data, "utf-8"
    text, encoding = decode(data, place)
    return text.encode(), encoding


def _candidates(data: bytes) -> Iterator[str]:
    yield from [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    head = data[:4096]
    if head.count(0) > len(head) / 20:
        yield "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        return
    yield "utf-8"
    sample = data[: 10**6].decode(errors="surrogateescape")
    if len(re.findall(r"[^\x00-\x7f]", sample)) > 2 * len(_STRAY.findall(sample)):
        yield _MIXED
    # Western text has its accents among plain letters; other scripts come in runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", data):
        yield "cp1252"
    if _is_chinese(data[: 10**6]):
        yield "gb18030"
    from charset_normalizer import from_bytes

    if guess := from_bytes(data).best():
        yield guess.encoding


def _is_chinese(data: bytes) -> bool:
    """Whether the high bytes pair into GB 2312's common characters, some beyond the rows of Korean's Hangul.

    A few names are too little text for a statistical guess.

    >>> _is_chinese("张伟,王芳".encode("gbk")), _is_chinese("김민준,이서연".encode("cp949"))
    (True, False)
    """
    pairs = re.findall(rb"[\x80-\xff].?", data)
    common = [pair for pair in pairs if re.fullmatch(rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]", pair)]
    return len(common) >= 0.9 * len(pairs) and any(pair[0] >= 0xC9 for pair in common)


def _mixed(data: bytes) -> str:
    """
    >>> _mixed("Zoë, Léa, ".encode() + "René".encode("cp1252"))
    'Zoë, Léa, René'
    """
    text = data.decode(errors="surrogateescape")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
