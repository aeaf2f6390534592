"""Write the LaTeX tables anew: python derivations/make_tables.py"""

from pathlib import Path

import symtba


def table(r: int | str) -> str:
    equation = symtba.Mathieu(r)
    results = symtba.riccati(equation, order=3), symtba.wkb(equation, order=6 if r == "any" else 8)
    return "% Written by make_tables.py; needs amsmath.\n" + "".join(symtba.render(x, "latex") for x in results)


def operators() -> str:
    return "% Written by make_tables.py; needs amsmath.\n" + symtba.render(
        symtba.periods(symtba.Mathieu("any"), 12), "latex"
    )


if __name__ == "__main__":
    for r in (*range(1, 9), "any"):
        (Path(__file__).parent / "tables" / f"r-{r}.tex").write_text(table(r))
    (Path(__file__).parent / "tables" / "operators.tex").write_text(operators())
