"""A tree of boxes, set in lines at the least total penalty, as TeX sets a paragraph."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

from symtba.export.formulas.widths import width

AT_PLUS, AT_TIMES = 1, 6  # the penalties for a break
_A_LEVEL, _A_SHORT_BRACKET = 2, 9  # more for a break inside a bracket, and inside one that would fit a line
_A_LINE, _AN_EMPTY_LINE, _AN_EM_TOO_WIDE, _A_LOW_TAG = 10, 16, 1000, 14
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


def _leaves(boxes: list[Box], room: float, extra: float = 0, lead: float = 0, trail: float = 0) -> Iterator[Box]:
    """`lead` and `trail` are the widths of the signs and brackets that cling to the first and the last box."""
    for i, box in enumerate(boxes):
        box = box._replace(penalty=box.penalty + extra)
        before, after = lead * (i == 0), trail * (i == len(boxes) - 1)
        left = room - before - after
        if box.parts is None or fits(box.latex, min(left, room / 3) if box.bracket else left):
            yield box
            continue
        inner = extra + box.bracket * (_A_LEVEL + _A_SHORT_BRACKET * fits(box.latex, left))
        opening, parts, closing = box.parts(left)
        first, *rest = _leaves(parts, room, inner, before + width(opening), after + width(closing))
        yield from (box._replace(latex=opening + first.latex), *rest, Box(closing))


def set_lines(boxes: list[Box], room: float, hang: float = 0, tag: float = 0) -> tuple[float, list[str]]:
    """The penalty and the lines. All but the first start `hang` further in, and the last leaves room for a `tag`."""
    leaves = list(_leaves(boxes, room - 1.4))
    within = [width(f"{{}}{box.glue} {box.latex}{{}}" if i else box.latex) for i, box in enumerate(leaves)]
    starts = [hang + width(f"{{}}{box.resume} {box.latex}{{}}") if i else within[0] for i, box in enumerate(leaves)]
    best: list[tuple[float, int]] = [(0, 0)]  # for each end of a line, the least penalty so far and the line's start
    for end in range(1, len(leaves) + 1):
        last, options, after_first = end == len(leaves), list[tuple[float, int]](), 0.0
        for start in range(end - 1, -1, -1) if last or leaves[end].penalty < inf else ():
            if best[start][0] < inf:
                slack = room - starts[start] - after_first
                shape = _A_LOW_TAG * (slack < tag) if last else _AN_EMPTY_LINE * (max(slack, 0) / room) ** 2
                cost = _A_LINE + shape + _AN_EM_TOO_WIDE * max(-slack, 0) + (0 if last else leaves[end].penalty)
                options.append((best[start][0] + cost, start))
            if (after_first := after_first + within[start]) > room and options:
                break
        best.append(min(options, default=(inf, 0)))
    lines, end = [], len(leaves)
    while end:
        first, *rest = leaves[(start := best[end][1]) : end]
        lines.append(f"{first.resume} " * bool(start) + first.latex + "".join(x.glue + x.latex for x in rest))
        end = start
    return best[-1][0], lines[::-1]
