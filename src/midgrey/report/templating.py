"""The pages' templates, in which all text is escaped."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("midgrey.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["typeset"] = _typeset
    return environment.get_template(name)


def _typeset(text: str) -> Markup:
    """Set keys and commands as code, and keep a line from breaking within a flag, a ratio or a percentage.

    >>> print(_typeset("<b> at 2.4e-7"))
    &lt;b&gt; at <span class="unbroken">2.4e-7</span>
    >>> print(_typeset("Raise `dummies`."))
    Raise <code>dummies</code>.
    """
    joined = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", str(escape(text)))
    joined = re.sub(r"`([^`\n]+)`", r"<code>\1</code>", joined)
    return Markup(
        re.sub(r"\d+(\.\d+)?e-\d+|(?<![\w-])--[a-z][a-z-]*", r'<span class="unbroken">\g<0></span>', joined)
    )
