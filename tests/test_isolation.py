"""Results depend on nothing global, and the package's layers on nothing above them."""

import ast
import decimal
import multiprocessing
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from support import ROOT, slowly

import symtba
from symtba import InputError, Mathieu, render
from symtba.exact.recursion import Calculus
from symtba.result import Result

EQUATION = Mathieu(2, p2="sqrt(2)", P="1/3")
psi = sp.Function("psi")(*sp.symbols("y,"))
AIRY = psi.diff(*psi.args, 2) + (sp.Symbol("E") - psi.args[0]) * psi
JOBS = [
    partial(symtba.wkb, EQUATION, digits=200),
    partial(symtba.tba, EQUATION, digits=5, theta=0),
    partial(symtba.ode, EQUATION, "1/4+i", digits=40),
    partial(symtba.wkb, Mathieu(7, P=1), node=2),
    partial(symtba.tba, EQUATION, digits=25, theta=0),
    partial(symtba.tba, Mathieu(1, P="i/3"), digits=4, theta=0),
    partial(symtba.check, EQUATION, digits=8),
    partial(symtba.riccati, EQUATION, explicit=True),
    partial(symtba.floquet, EQUATION, "1/4+i", digits=30),
    partial(symtba.instantons, Mathieu(3), 2),
    partial(symtba.toda, Mathieu(1), 0, levels=1),
    partial(symtba.spectrum, Mathieu(1), 0, levels=1),
    partial(symtba.borel, EQUATION, 12, theta=0),
    partial(symtba.periods, Mathieu(1, u2="1/2", Lambda=1, hbar="1/3"), digits=8),
    partial(symtba.bps, Mathieu(1, u2="i/2", Lambda=1, hbar=1), digits=4, tba=True),
    partial(symtba.charges, EQUATION),
    partial(symtba.subdominant, AIRY, sp.oo, [0, 1], subs={"E": 1}),
    partial(symtba.eigenvalues, AIRY, "E", ends=(0, sp.oo), levels=1, digits=5),
    partial(symtba.derive, Mathieu(4), "kernels"),
    partial(symtba.riccati, EQUATION.differential_equation, 1, hbar=sp.exp(-sp.Symbol("theta"))),
]


@pytest.fixture(scope="module")
def expected():
    return [render(job(), "json") for job in JOBS]


@pytest.mark.parametrize("bits", [10, *slowly(777)])
def test_the_callers_precision_is_neither_used_nor_changed(expected, monkeypatch, bits):
    saved, flint.ctx.prec = flint.ctx.prec, bits
    try:
        with mpmath.workprec(bits):
            sp.core.cache.clear_cache()
            assert [render(job(), "json") for job in JOBS] == expected
            value = JOBS[0]().q_numbers[1].value
            with pytest.raises(InputError):
                symtba.tba(Mathieu(1, P="i", b=2))
            assert mpmath.mp.prec == flint.ctx.prec == bits
    finally:
        flint.ctx.prec = saved
    assert isinstance(value, mpmath.mpf) and value == JOBS[0]().q_numbers[1].value
    assert value.bc > 660


def test_the_callers_numerical_traps_are_neither_sprung_nor_changed(expected):
    strict = decimal.Context(prec=2, traps=[decimal.Inexact, decimal.Rounded, decimal.FloatOperation])
    with np.errstate(all="raise"), decimal.localcontext(strict):
        assert [render(job(), "json") for job in JOBS] == expected
        assert symtba.ode(Mathieu(1, P=1, b=2), 0, digits=3).points[0].Q[0] * 3 > 0
        assert np.geterr()["under"] == "raise" and decimal.getcontext().prec == 2


def test_threads(expected):
    before = mpmath.mp.prec, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: render(job(), "json"), JOBS)) == expected
    assert (mpmath.mp.prec, flint.ctx.prec) == before


@pytest.mark.slow
def test_processes(expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert [render(future.result(), "json") for future in [pool.submit(job) for job in JOBS]] == expected


@pytest.mark.parametrize(
    "job", [*JOBS, *slowly(partial(symtba.report, Mathieu(1, P=1)))], ids=lambda job: job.func.__name__
)
def test_results_pickle_and_are_immutable(job):
    result = job()
    twin = pickle.loads(pickle.dumps(result))
    assert twin == result and hash(twin) == hash(result)
    assert render(twin, "latex") == render(result, "latex")
    with pytest.raises(AttributeError):
        result.equation = None


def test_an_unpickled_solution_gives_new_points():
    solution = symtba.tba(EQUATION)
    assert pickle.loads(pickle.dumps(solution)).at("1/2") == solution.at("1/2")


def test_the_doubt_of_a_solution_with_zeros_is_stored():
    _, fine = symtba.tba(Mathieu(1, P="i/3"), digits=4)._solutions
    assert pickle.loads(pickle.dumps(replace(fine, doubt="a reason"))).doubt == "a reason"


def imported(source):
    """The names that a module takes from the package, by either form of import."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "write the import in full"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {x.partition(".")[2] or "__init__" for x in names if x.split(".")[0] == "symtba"}


def imports():
    found = {}
    for path in (ROOT / "symtba").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT / "symtba").with_suffix("").parts).removesuffix(".__init__")
        found[name] = imported(path.read_text(encoding="utf-8"))
    return found


LAYERS = [
    "errors", "limits", "progress", "signals", "sympy_state", "result", "balls", "number", "reading", "equation",
    "scope", "exact", "solvers", "numeric", "check", "report", "scan", "results",
    "export.formulas", "export.blocks", "export.notes",
    "export.tree", "export.figure", "export.pictures", "export.views", "export.selection",
    "export.documents", "export", "cli", "__main__", "__init__",
]  # fmt: skip


def test_imports_point_down():
    def height(name):
        return LAYERS.index(max((layer for layer in LAYERS if f"{name}.".startswith(f"{layer}.")), key=len))

    graph = {name: used - {"__version__"} for name, used in imports().items()}
    upward = {(name, x) for name, used in graph.items() for x in used if height(x) > height(name)}
    # These take the version or a public function from the package itself, which loads nothing until it is asked.
    front = "result", "cli.commands", "cli.execute", "export.documents.glossary", "export.documents.latex"
    assert upward == {(name, "__init__") for name in front}
    assert imported("import symtba.cli.words, sympy\nfrom symtba import limits") == {"cli.words", "limits"}


def test_printing_a_formula_loads_no_solver():
    code = "import sys, symtba; print(str(symtba.wkb(symtba.Mathieu(2))), *sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "symtba.export.views.wkb" in loaded
    assert not re.search(r"solvers\.(tba|tba_zeros|taylor|baxter)| scipy\b", loaded)


def test_solvers_get_their_numbers_through_the_door():
    raw = {"ball", "enclose", "rough", "is_real"}
    raw |= {f"enclosures.{name}" for name in raw} | {f"decisions.{name}" for name in raw}
    raw = {f"balls.{name}" for name in raw}
    computing = ("solvers", "numeric", "check")
    users = {name for name, used in imports().items() if name.startswith(computing) and used & raw}
    assert users == {"solvers.inputs", "solvers.coefficients", "numeric.arguments"}


def test_solvers_know_no_rounding_text_or_picture():
    for name, used in imports().items():
        if name.startswith("solvers"):
            assert not [x for x in used if x.startswith(("number", "result"))], name


def test_a_result_without_a_view_is_an_error():
    for thing in (Result(), 1):
        with pytest.raises(InputError, match="cannot show"):
            render(thing)


def test_the_routes_share_no_result():
    graph = imports()

    @cache
    def reached(name):
        homes = {max((m for m in graph if f"{x}.".startswith(f"{m}.")), key=len) for x in graph[name] - {"__init__"}}
        return {name}.union(*map(reached, homes))

    def reached_by(folder):
        return set().union(*(reached(name) for name in graph if f"{name}.".startswith(f"solvers.{folder}.")))

    routes = {"tba", "tba_zeros", "taylor", "baxter", "exponents", "sheets", "levels", "borel", "bps"}
    # The solver for zeros takes its start, and no more, from Baxter's equation: the front in numeric/ hands it over.
    for route, allowed in (("tba", []), ("tba_zeros", ["tba"]), ("taylor", []), ("baxter", [])):
        others = ("exact", *(f"solvers.{other}" for other in routes - {route, *allowed}))
        assert not [name for name in reached_by(route) if name.startswith(others)], route
    assert "balls.zeros" not in reached_by("tba")
    assert not {"exact.riccati", "exact.integrals"} & reached("exact.linear")
    assert {x for x in graph["exact.linear"] if x.startswith("exact.recursion")} == {"exact.recursion.Element"}


@pytest.mark.parametrize("equation", [Mathieu(9), Mathieu("any"), Mathieu(1, Nf=1)], ids=repr)
def test_wkb_runs_the_riccati_recursion(monkeypatch, equation):
    right = symtba.wkb(equation, 2).R
    increment = Calculus.increment
    monkeypatch.setattr(Calculus, "increment", lambda *given: 2 * increment(*given))
    assert right != symtba.wkb(equation, 2).R


def test_the_public_names():
    assert dir(symtba) == sorted([*symtba.__all__, "__version__"])
    assert all(getattr(symtba, name).__doc__ and callable(getattr(symtba, name)) for name in symtba.__all__)
