"""Every command on the manual's page "The paper" gives the paper's formulas, and its sequel needs no edit by hand."""

import json
import re
import shlex
import zlib

import paper
import pytest
import sympy as sp
from paper import ANY_RANK, theta, y
from support import ROOT, slowly
from sympy.core.function import AppliedUndef
from typeset import assert_compiles, two_columns

import symtba

PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
LINES = re.findall(r"^\| ([\d–, ]+|Table \d) \| .* \| (.*) \|$", PAGE, re.MULTILINE)
COMMANDS = [text[len("`symtba ") : -1] for _, text in LINES if text.startswith("`symtba ")]


def sample(name):
    return sp.Rational(300 + zlib.crc32(name.encode()) % 700, 1009)


def number(formula):
    """Its value at r = 4, with integrands for integrals, and some analytic function for each unknown one."""

    def any_function(call):
        return 1 + sp.exp(sum(sample(f"{call.name}{i}") * x for i, x in enumerate(call.args)) / 3)

    if isinstance(formula, sp.Eq):
        formula = formula.lhs - formula.rhs
    if formula.is_Matrix:
        formula = sum(sample(str(place)) * entry for place, entry in enumerate(formula))
    formula = formula.replace(sp.Integral, lambda f, *_: f).replace(sp.Function("V"), sp.cosh)
    formula = formula.subs({paper.r: 4, paper.a: 2}).replace(sp.Sum, written_out)
    formula = formula.replace(lambda f: isinstance(f, AppliedUndef), any_function).doit()
    return complex(formula.evalf(30, subs={x: sample(x.name) for x in formula.free_symbols}))


def written_out(term, *limits):
    for index, low, high in limits:
        term = sp.Add(*(term.subs(index, i) for i in range(low, high + 1)))
    return term


def same(found, printed):
    return abs(number(found) - number(sp.sympify(printed))) < 1e-13


def formulas_of(tree, prefix=""):
    found = {}
    for key, branch in tree.items():
        if isinstance(branch, dict) and "exact" in branch:
            found[prefix + key] = sp.sympify(branch["exact"])
        elif isinstance(branch, dict):
            found |= formulas_of(branch, "" if key == "formulas" else f"{key}_")
    return found


def kernels(r):
    printed = {"phi": paper.PHI[r], "varphi": paper.VARPHI[r]}
    for (letter, rank, n), weights in paper.MOMENTS.items():
        if rank == r:
            moment = sp.exp(n * theta) * sum(w * paper.L(a, theta) for a, w in enumerate(weights, 1))
            for a, ratio in enumerate(paper.NODE_RATIOS[r, n], 1):
                printed[f"{letter}_moment_{n}" if a == 1 else f"{letter}_moment_{a}_{n}"] = ratio * moment
    return printed


def central_charge(r):
    printed = {"ceff_kernel": paper.C_EFF_IN_H[r], "ceff_moduli": paper.c_eff(r)}
    for name, letter, x in zip(("ceff_moment", "ceff_m_moment"), "qm", paper.FIRST_COEFFICIENTS.get(r, ())):
        printed[name] = sp.Eq(sp.Function(f"{letter}n")(1, 1), x * paper.c / paper.m_a(1))
        printed["ceff_wkb"] = paper.c_eff(r)
    return printed


def log_Q(r, factors=None):
    return sum((factors or {}).get(n, 1) * x * sp.exp(-n * theta) for (rank, n), x in paper.LOG_Q.items() if rank == r)


def terms(r):
    return {f"S_{n}": x for (rank, n), x in paper.S.items() if rank == r}


# Each command that gives more, or other, than formulas of ANY_RANK. The factors for epsilon are m^(n)/q^(n), of (36).
PRINTED = {
    "derive wronskians r=3": {"Q_determinant": -paper.Q_DETERMINANT, "Q_wronskian": paper.Q_WRONSKIAN_AT_RANK_3},
    "derive wronskians r=2": {"Q_top": 1},
    "derive ceff r=1": central_charge(1),
    "derive ceff r=2": central_charge(2),
    "derive ceff r=3": central_charge(3),
    "derive kernels r=2": kernels(2),
    "derive kernels r=3": kernels(3),
    "derive riccati r=3": {
        "riccati_written_out": -paper.riccati_equation(3)
        + paper.p3 * paper.S_whole
        + paper.p2 * (paper.S_whole.diff(y) + paper.S_whole**2),
        "solved_leading": sp.cosh(y) ** sp.Rational(1, 4),
        "solved_0": -3 * sp.log(paper.u).diff(y) / 2,
    },
    "wkb r=2 --order 2 --series --only epsilon": {"epsilon": -log_Q(2, {2: 3})},
    "wkb r=2 --order 2 --series --only log_Q": {"log_Q": log_Q(2)},
    "wkb r=3 --series": {"log_Q": log_Q(3)},
    "wkb r=2 --order 0": {"q_-1": -paper.I(2), "m_-1": -paper.I(2)},
    "wkb r=3 --order 0": {"q_-1": -paper.I(3)},
    "riccati r=2": terms(2),
    "riccati r=3": terms(3),
}


def assert_table(tree, command):
    c_eff, *coefficients = next(values for words, values in paper.TABLES.items() if words in command)
    rows = {row["quantity"]: row["routes"] for row in tree["rows"]}
    for quantity, printed in zip(["c_eff", "q_1^(2)", "q_1^(3)"], [c_eff, *coefficients]):
        assert all(abs(float(rows[quantity][route]["re"]) - float(printed)) < 5e-8 for route in ("wkb", "tba"))


@pytest.mark.parametrize("command", [x if x.startswith(("wkb", "riccati")) else slowly(x)[0] for x in COMMANDS])
def test_each_command_gives_what_the_paper_prints(cli, command):
    status, out, _ = cli([*shlex.split(command), "--format", "json"])
    assert status == 0
    if command.startswith("check"):
        assert_table(json.loads(out), command)
        return
    found = formulas_of(json.loads(out))
    printed = next((x for start, x in PRINTED.items() if command.startswith(start)), None)
    if printed is None and "log_Q" in found:  # the paper has only its slope
        found["log_Q"], printed = found["log_Q"].diff(theta), {"log_Q": paper.SLOPE_OF_LOG_Q, "h": ANY_RANK["h"]}
    printed = printed or {name: ANY_RANK[name] for name in command.split()[-1].split(",")}
    for name, formula in printed.items():
        assert same(found[name], formula), name
        assert not same(found[name], sp.Rational(1, 99) + number(sp.sympify(formula))), name


def test_the_page_has_every_equation_and_both_tables():
    covered = set()
    for part in ", ".join(numbers for numbers, _ in LINES if "Table" not in numbers).split(", "):
        first, _, last = part.partition("–")
        covered.update(range(int(first), int(last or first) + 1))
    assert covered == set(range(1, 82))
    assert sum("Table" in numbers for numbers, _ in LINES) == 2


SEQUEL = {
    "The terms of the WKB series": "riccati r={r} --order 3",
    "The series": "wkb r={r} --order {r} --series --label s{r}",
    "All nodes": "wkb r={r} --order {r} --node all",
    "The effective central charge": "derive ceff r={r} --only ceff_kernel,ceff_moduli,ceff_m_moment",
    "The TBA as it is solved": "derive boundary r={r} --only L_0,f_0,TBA_subtracted",
    "Numbers": "wkb {moduli} --order 3 --node 1,2 --digits 30 --only table",
    "The check": "check {moduli} --digits 15",
    "Flavours": "wkb r={r} Nf=4 --power-sums --only q --label f{r}",
}
MODULI = {4: "r=4 p2=2.123456789 p3=1/5 p4=-1/2 P=-1/2", 5: "roots=3/2,1,1/4,-1/2,-1,-5/4"}


def own_work():
    """A series, a bare formula and a table of the user's own."""
    hbar, l, omega, n = sp.symbols("hbar l omega n")
    psi, V, f = sp.Function("psi")(y), sp.Function("V")(y), 1 - 1 / y
    regge_wheeler = hbar**2 * f * (f * psi.diff(y)).diff(y) + (omega**2 - f * (l * (l + 1) / y**2 - 3 / y**3)) * psi
    dunham = symtba.by_parts(symtba.riccati(hbar**2 * psi.diff(y, 2) - V * psi, 7).S[7], y)
    q = symtba.wkb(symtba.Mathieu(1, P="0.2"), digits=20).q_numbers
    rows = [{n: 1, "from WKB": q[1], "error (%)": 0.25}, {n: 3, "from WKB": q[3], "remark": "50% & more"}]
    parts = symtba.riccati(regge_wheeler, 2), {"T_7": dunham}, rows
    return ["\\section{Our own equation}", *(symtba.render(x, "latex", width="column") for x in parts)]


@pytest.mark.slow
def test_a_sequel_for_su5_and_su6_in_two_columns(cli, tmp_path):
    body = []
    for title, command in SEQUEL.items():
        body.append(f"\\section{{{title}}}")
        for r, moduli in MODULI.items():
            status, out, _ = cli(f"{command.format(r=r, moduli=moduli)} --format latex --width column")
            assert status == 0
            body.append(f"For $SU({r + 1})$,\n{out}")
    body += [cli("derive r=6 ceff kernels --format latex --width column").out, *own_work()]
    assert cli(f"tba {MODULI[5]} --only epsilon,L --width column --plot {tmp_path / 'tba.pdf'}").status == 0
    body.append("\\begin{figure}[tp]\\includegraphics{tba.pdf}\\caption{The solution.}\\end{figure}\n")
    source = two_columns("\n".join(body)).replace("{amsmath}", "{amsmath,graphicx}")
    assert_compiles(source, tmp_path)
    breakable = re.findall(r"\\allowdisplaybreaks(.*?)\\end\{align\}", source, re.DOTALL)
    assert all(display.count(r"\\") >= 6 for display in breakable)
