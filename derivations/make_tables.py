"""Write the topics and the LaTeX tables anew: python derivations/make_tables.py"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import symtba

FOLDER = Path(__file__).parent
TOPICS = "curve riccati asymptotics wronskians integrals systems masses tba kernels boundary ceff growth baxter periods"
TOPICS += " zeros bps toda"


def table(r: int | str) -> str:
    equation = symtba.Mathieu(r)
    results = symtba.riccati(equation, order=3), symtba.wkb(equation, order=6 if r == "any" else 8)
    return "% Written by make_tables.py; needs amsmath.\n" + "".join(symtba.render(x, "latex") for x in results)


def operators() -> str:
    result = symtba.periods(symtba.Mathieu("any"), 12)
    return "% Written by make_tables.py; needs amsmath.\n" + symtba.render(result, "latex")


def page(topic: str, equation: symtba.Mathieu) -> str:
    """Return a topic in Markdown. Its mathematics is fenced, so that no underscore is taken for emphasis."""
    text = symtba.derive(equation, topic)._repr_latex_()
    before, title, after = re.split(r"\$\$\\textbf\{(.*)\}\$\$", text)
    pieces = re.split(r"\$\$(.*?)\$\$", after + "\n" + before.partition("\n")[2], flags=re.DOTALL)
    pieces[::2] = [re.sub(r"\$(.*?)\$", r"$`\1`$", prose.strip()) for prose in pieces[::2]]
    pieces[1::2] = [f"```math\n{display}\n```" for display in pieces[1::2]]
    return "\n\n".join(filter(None, ["<!-- Written by make_tables.py. -->", f"# {title}", *pieces])) + "\n"


FILES: dict[str, Callable[[], str]] = {
    **{f"tables/r-{r}.tex": partial(table, r) for r in (*range(1, 9), "any")},
    "tables/operators.tex": operators,
    **{f"topics/{topic}.md": partial(page, topic, symtba.Mathieu("any")) for topic in TOPICS.split()},
    "topics/flavours.md": partial(page, "flavours", symtba.Mathieu("any", Nf=1)),
}

if __name__ == "__main__":
    for name, text in FILES.items():
        (FOLDER / name).write_text(text(), encoding="utf-8")
