"""Reading the manual: its pages, code blocks, links and headings."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
_FENCE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")


def blocks(text, language):
    return [body for kind, body in _FENCE.findall(text) if kind == language]


def prose(text):
    return _FENCE.sub("", text)


def spans(text):
    """What stands between backticks."""
    return re.findall(r"`([^`]+)`", prose(text))


def words_in_code(text):
    return {word for span in spans(text) for word in re.findall(r"[\w-]+", span)}


def command_lines(text):
    """The arguments of each line, fenced or indented, that runs midgrey."""
    fenced = [line for _, body in _FENCE.findall(text) for line in body.splitlines()]
    indented = [line for line in prose(text).splitlines() if line.startswith("    ")]
    found = (re.match(r"\s*(?:\$ )?midgrey (.*)", line) for line in fenced + indented)
    return [shlex.split(match[1], comments=True) for match in found if match]


def links(text):
    """Those that lead to a file or a heading of the project."""
    found = re.findall(r'\]\(([^)\s]+)\)|<img src="([^"]+)"', prose(text))
    return [link or image for link, image in found if "://" not in link]


def anchors(text):
    """The headings, as GitHub spells them in a link."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(text))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
