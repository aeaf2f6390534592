"""A tree of boxes, set in lines at the least total penalty, as TeX sets a paragraph."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

from symtba.export.formulas.widths import width

AT_PLUS, AT_TIMES = 1, 6  # the penalties for a break
_A_LEVEL, _A_SHORT_BRACKET = 2, 9  # more for a break inside a bracket, and inside one that would fit a line
_A_LINE, _AN_EMPTY_LINE, _AN_EM_TOO_WIDE, _A_LOW_TAG = 10, 16, 1000, 14  # the penalties for the shape of the lines
_LONGEST = 80  # characters of LaTeX to an em; more are surely too wide, and measuring them would only cost time


class Box(NamedTuple):
    latex: str
    penalty: float = inf  # for a break before it
    glue: str = ""  # before it within a line
    resume: str = r"\quad"  # before it at the start of a line
    parts: Callable[[float], "Opened"] | None = None  # the same opened up, for a line of this width
    bracket: bool = False  # it may be opened even if it fits a line, unlike a term


Opened = tuple[str, list[Box], str]  # boxes, between what no line may end with and what none may start with


def fits(latex: str, room: float) -> bool:
    return len(latex) < _LONGEST * room and width(latex) <= room


def digit_boxes(text: str) -> list[Box]:
    """A long run of digits may break after any five."""
    return [Box(text[i : i + 5], AT_TIMES if i else inf) for i in range(0, len(text), 5)]


_INDENT = 1.4  # em, at most, before a box at the start of a line


def _leaves(boxes: list[Box], room: float, extra: float = 0, lead: float = 0, trail: float = 0) -> Iterator[Box]:
    """Open the boxes that are too wide, and add `extra` to the penalty of each.

    `lead` and `trail` are the widths of the signs and brackets that cling to the first and the last box.
    """
    for i, box in enumerate(boxes):
        box = box._replace(penalty=box.penalty + extra)
        before = lead if i == 0 else 0
        after = trail if i == len(boxes) - 1 else 0
        left = room - before - after
        if box.parts is None or fits(box.latex, min(left, room / 3) if box.bracket else left):
            yield box
            continue
        inner = extra
        if box.bracket:
            inner += _A_LEVEL + (_A_SHORT_BRACKET if fits(box.latex, left) else 0)
        opening, parts, closing = box.parts(left)
        first, *rest = _leaves(parts, room, inner, before + width(opening), after + width(closing))
        yield from (box._replace(latex=opening + first.latex), *rest, Box(closing))


def _line_penalty(slack: float, room: float, tag: float, following: Box | None) -> float:
    """Return the penalty of one line with the break after it. The last line has no box `following` it."""
    penalty = _A_LINE + _AN_EM_TOO_WIDE * max(-slack, 0)
    if following is None:
        return penalty + (_A_LOW_TAG if slack < tag else 0)
    return penalty + _AN_EMPTY_LINE * (max(slack, 0) / room) ** 2 + following.penalty


def _best_breaks(leaves: list[Box], room: float, hang: float, tag: float) -> list[tuple[float, int]]:
    """Return for each end of a line the least penalty so far, and where that line then starts."""
    within = [width(f"{{}}{box.glue} {box.latex}{{}}") for box in leaves]
    at_start = [hang + width(f"{{}}{box.resume} {box.latex}{{}}") for box in leaves]
    within[0] = at_start[0] = width(leaves[0].latex)
    best: list[tuple[float, int]] = [(0, 0)]
    for end, following in enumerate([*leaves[1:], None], 1):
        options, after_first = list[tuple[float, int]](), 0.0
        if following is None or following.penalty < inf:
            for start in reversed(range(end)):
                so_far, _ = best[start]
                if so_far < inf:
                    slack = room - at_start[start] - after_first
                    options.append((so_far + _line_penalty(slack, room, tag, following), start))
                after_first += within[start]
                if after_first > room and options:
                    break
        best.append(min(options, default=(inf, 0)))
    return best


def set_lines(
    boxes: list[Box], room: float, hang: float = 0, tag: float = 0, lead: str = ""
) -> tuple[float, list[str]]:
    """Return the penalty and the lines.

    The first starts with `lead`, later ones start `hang` further in, and the last leaves room for a `tag`.
    """
    opening, *leaves = _leaves(boxes, room - _INDENT, lead=max(0, width(f"{lead}{{}}") - _INDENT))
    leaves.insert(0, opening._replace(latex=lead + opening.latex))
    best = _best_breaks(leaves, room, hang, tag)
    lines, end = [], len(leaves)
    while end:
        _, start = best[end]
        first, *rest = leaves[start:end]
        indent = f"{first.resume} " if start else ""
        lines.append(indent + first.latex + "".join(box.glue + box.latex for box in rest))
        end = start
    return best[-1][0], lines[::-1]
