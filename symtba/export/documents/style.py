"""The options of the LaTeX and Mathematica formats."""

import re
from collections.abc import Collection
from typing import NamedTuple

from symtba import limits
from symtba.errors import InputError, quote
from symtba.reading.values import Scalar, read

ARTICLE_WIDTH = 328.0  # the article class's line at 11 points, its narrowest in letters, scaled to 10 points
_COLUMN_WIDTH = 246.0  # of REVTeX's two columns
_NARROWEST_TABULAR = 140  # as in half of an article's line
# Those that each format takes; a picture counts as one.
OPTIONS = {"latex": ("width", "label"), "tabular": ("width",), "mathematica": ("label",), "plot": ("width",)}


class Style(NamedTuple):
    width: float = ARTICLE_WIDTH
    label: str | None = None


DEFAULT_STYLE = Style()


def read_width(width: Scalar, least: int = _NARROWEST_TABULAR) -> float:
    """Return a width in points."""
    text = width.strip().lower().removesuffix("pt") if isinstance(width, str) else width
    if text == "column":
        return _COLUMN_WIDTH
    _, most = limits.WIDTHS
    remedy = f"give points from {least} to {most}, or column"
    try:
        points = read(text, "width").exact
    except InputError:
        raise InputError(f"width={quote(width)} is no width; {remedy}") from None
    if not (points.is_Rational and least <= points <= most):
        raise InputError(f"width={quote(width)} is out of range; {remedy}")
    return float(points)


def read_style(formats: Collection[str], width: Scalar | None, label: str | None) -> Style:
    """Read the options for these formats. One that none of them takes would be dropped in silence, and is refused."""
    if label is not None and not (isinstance(label, str) and re.fullmatch(r"[A-Za-z0-9:._-]{1,100}", label)):
        raise InputError(f"label={quote(label)} is no safe name in LaTeX; use letters, digits and : . _ - alone")
    least = limits.WIDTHS[0] if "latex" in formats else _NARROWEST_TABULAR
    points = ARTICLE_WIDTH if width is None else read_width(width, least)
    if width is not None and not any("width" in OPTIONS.get(name, ()) for name in formats):
        raise InputError("width is for LaTeX and for plots; choose one of these, or leave it out")
    if label is not None and not any("label" in OPTIONS.get(name, ()) for name in formats):
        raise InputError("label is for LaTeX and Mathematica; choose one of these formats, or leave it out")
    return Style(points, label)
