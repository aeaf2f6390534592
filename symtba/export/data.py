"""Results for programs: one tree of values, written as JSON, Python or Mathematica."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import ANY_R, Mathieu, given
from symtba.export import pages
from symtba.export.linear import Exact, Mathematica, Python, Text
from symtba.number import Number, strings
from symtba.result import Result

Tree = dict[str, Any]

_TAKEN = {
    "S": "Sn",
    "R": "Rn",
    "Q": "Qa",
    "Y": "Ya",
}  # as variables; sympy or Mathematica has a use for single capitals


def _exact(formulas: Mapping[Any, sp.Basic], numbers: Mapping[int, Number] | None = None) -> dict[Any, Tree]:
    return {n: {"exact": x, **({"number": numbers[n]} if numbers else {})} for n, x in formulas.items()}


def _fields(result: Any, *names: str) -> Tree:
    return {name: getattr(result, name) for name in names}


def _tree(x: Any) -> Tree:
    match type(x).__name__:
        case "RiccatiSeries":
            return _fields(x, "order", "explicit") | {"S": _exact(x.S)}
        case "WKBSeries":
            return _fields(x, "order", "node") | {
                "q": _exact(x.q, x.q_numbers),
                "m": _exact(x.m, x.m_numbers),
                "R": _exact(x.R),
            }
        case "Derivation":
            return {
                "topics": {topic: [*map(_step, steps)] for topic, steps in x.topics.items()},
                "formulas": _exact(x.formulas),
            }
        case "Charges":
            return _fields(x, "order", "central_charge") | {"charges": _exact(x.I)}
        case "TBASolution":
            return _fields(x, "digits", "order", "node", "c_eff", "q", "m") | {"points": [*map(_tree, x.points)]}
        case "TBAPoint":
            return _fields(x, "theta", "log_Q", "epsilon", "Y")
        case "ODESolution":
            return _fields(x, "digits") | {"points": [*map(_tree, x.points)]}
        case "ODEPoint":
            return _fields(x, "theta", "Q", "Y")
        case "Check":
            rows = [_fields(row, "quantity", "routes", "digits_agreed", "digits_required", "passed") for row in x.rows]
            return _fields(x, "passed", "digits", "order") | {"rows": rows, "notes": x.notes}
        case "Report":
            return _tree(x.derivation) | _tree(x.riccati) | _tree(x.wkb) | (_tree(x.check) if x.check else {})
    return {}


def _step(step: Any) -> Tree:
    return {
        "name": step.name,
        "text": pages.sentence(pages.Prose(step.text, step.mentions), Text()),
        "left": Text()(step.left),
    }


def tree(result: Result) -> Tree:
    equation: Mathieu | None = pages.equation_of(result)
    head = {"equation": {"r": "any" if equation.r == ANY_R else equation.r, **given(equation)}} if equation else {}
    return head | _tree(result)


def write_json(result: Result) -> str:
    def plain(x: Any) -> Any:
        return strings(x) if isinstance(x, Number) else dict(x) if isinstance(x, Mapping) else Exact()(x)

    return json.dumps(tree(result), default=plain, indent=2) + "\n"


def _variables(result: Result) -> Iterator[tuple[str, Any]]:
    """The tree's branches as variables. Formulas and their numbers part: q[n] and q_number[n]."""
    for name, branch in tree(result).items():
        name = _TAKEN.get(name, name)
        if isinstance(branch, dict) and all(isinstance(x, dict) and "exact" in x for x in branch.values()):
            yield name, {n: x["exact"] for n, x in branch.items()}
            if numbers := {n: x["number"] for n, x in branch.items() if "number" in x}:
                yield f"{name}_number", numbers
        elif name != "topics":
            yield "theta_value" if name == "theta" else name, branch


def _significant(decimal: str) -> int:
    return len(re.sub(r"e.*|\D", "", decimal).lstrip("0"))


def _python(x: Any, formulas: list[sp.Basic], indent: str = "") -> str:
    if isinstance(x, Number):
        parts = [f'Float("{s}", {max(15, _significant(s) + 3)})' for key, s in strings(x).items() if key != "error"]
        return " + I*".join(parts)
    if isinstance(x, sp.Basic):
        formulas.append(x)
        return f"Integer({Python()(x)})" if x.is_Integer else Python()(x)
    if isinstance(x, str | int):
        return repr(x)
    inner = indent + "    "
    if isinstance(x, Mapping):
        return (
            "{\n" + "".join(f"{inner}{key!r}: {_python(v, formulas, inner)},\n" for key, v in x.items()) + indent + "}"
        )
    return "[\n" + "".join(f"{inner}{_python(v, formulas, inner)},\n" for v in x) + indent + "]"


def write_python(result: Result) -> str:
    formulas: list[sp.Basic] = []
    body = "\n".join(f"{name} = {_python(branch, formulas)}" for name, branch in _variables(result))
    symbols = sorted({x.name for formula in formulas for x in formula.atoms(sp.Symbol)})
    functions = sorted({x.name for formula in formulas for x in formula.atoms(AppliedUndef)})
    code = "\n".join(
        [*(f'{x} = Symbol("{x}")' for x in symbols), *(f'{f} = Function("{f}")' for f in functions), "", body]
    )
    words = set(re.findall(r"[A-Za-z_]\w*", re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|^\w+ =", "", code, flags=re.MULTILINE)))
    imports = sorted(word for word in words.difference(symbols, functions) if hasattr(sp, word))
    return (f"from sympy import {', '.join(imports)}\n\n" if imports else "") + code.lstrip() + "\n"


def _mathematica(x: Any) -> str:
    if isinstance(x, Number):
        # The mark ` gives the precision, and the exponent is written *^: 1.0e-20 is no number there.
        parts = [s.partition("e") for key, s in strings(x).items() if key != "error"]
        marked = [m + f"`{_significant(m)}" + f"*^{e}" * bool(e) if m != "0" else m for m, _, e in parts]
        return " + I*".join(marked)
    if isinstance(x, str):
        return json.dumps(x)
    if isinstance(x, tuple | list):
        return "{" + ", ".join(map(_mathematica, x)) + "}"
    return str(x) if isinstance(x, int) else Mathematica()(x)


def _assignments(name: str, keys: tuple[Any, ...], x: Any) -> Iterator[str]:
    if isinstance(x, Mapping | list):  # a list holds records: they count from 1
        for key, value in x.items() if isinstance(x, Mapping) else enumerate(x, 1):
            yield from _assignments(name, (*keys, key), value)
    else:
        yield name + (f"[{', '.join(map(_mathematica, keys))}]" if keys else "") + f" = {_mathematica(x)};"


def write_mathematica(result: Result) -> str:
    # An underscore would make a pattern.
    variables = {re.sub(r"_(.)", lambda m: m[1].upper(), name): branch for name, branch in _variables(result)}
    lines = [line for name, branch in variables.items() for line in _assignments(name, (), branch)]
    return "\n".join([f"ClearAll[{', '.join(variables)}];", *lines, ""])
