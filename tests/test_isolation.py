"""Results depend on nothing global, and the package's layers on nothing above them."""

import ast
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import flint
import mpmath
import pytest
import sympy as sp
from support import ROOT

import symtba
from symtba import InputError, Mathieu, render

EQUATION = Mathieu(2, p2="sqrt(2)", P="1/3")
JOBS = [
    partial(symtba.wkb, EQUATION, digits=200),
    partial(symtba.tba, EQUATION, digits=5, theta=0),
    partial(symtba.ode, EQUATION, "1/4+i", digits=40),
    partial(symtba.wkb, Mathieu(7, P=1), node=2),
    partial(symtba.tba, EQUATION, digits=25, theta=0),
    partial(symtba.check, EQUATION, digits=8),
    partial(symtba.riccati, EQUATION, explicit=True),
    partial(symtba.charges, EQUATION),
    partial(symtba.derive, Mathieu(4), "kernels"),
]


@pytest.fixture(scope="module")
def expected():
    return [render(job(), "json") for job in JOBS]


@pytest.mark.parametrize("bits", [10, 777])
def test_the_callers_precision_is_neither_used_nor_changed(expected, monkeypatch, bits):
    saved, flint.ctx.prec = flint.ctx.prec, bits
    try:
        with mpmath.workprec(bits):
            sp.core.cache.clear_cache()
            assert [render(job(), "json") for job in JOBS] == expected
            value = JOBS[0]().q_numbers[1].value
            with pytest.raises(InputError):
                symtba.tba(Mathieu(1, P="i"))
            assert mpmath.mp.prec == flint.ctx.prec == bits
    finally:
        flint.ctx.prec = saved
    assert isinstance(value, mpmath.mpf) and value == JOBS[0]().q_numbers[1].value
    assert value.bc > 660


def test_threads(expected):
    before = mpmath.mp.prec, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: render(job(), "json"), JOBS)) == expected
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_processes(expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert [render(future.result(), "json") for future in [pool.submit(job) for job in JOBS]] == expected


@pytest.mark.parametrize("job", [*JOBS, partial(symtba.report, Mathieu(1, P=1))], ids=lambda job: job.func.__name__)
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


def imports():
    found = {}
    for path in (ROOT / "symtba").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT / "symtba").with_suffix("").parts)
        nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        names = [f"{node.module}.{alias.name}" for node in nodes for alias in node.names]
        found[name] = {x.removeprefix("symtba.") for x in names if x.startswith("symtba.")}
    return found


def test_imports_point_down():
    layers = ["exact", "numeric", "check", "report", "export", "cli", "__main__", "__init__"]

    def height(name):
        return layers.index(name.split(".")[0]) if name.split(".")[0] in layers else -1

    assert not [(name, x) for name, used in imports().items() for x in used if height(x) > height(name)]


def test_the_three_routes_share_no_result():
    graph = imports()

    def reached(name):
        return {name}.union(*(reached(m) for m in graph for x in graph[name] if f"{x}.".startswith(f"{m}.")))

    assert not reached("numeric.tba") & {"exact.recursion", "numeric.subdominant", "exact.derivation.kernels"}
    assert not reached("numeric.ode") & {"exact.recursion", "exact.integrals", "numeric.discrete", "numeric.tail"}
    assert not any("effective_central_charge" in x for name in reached("numeric.tba") for x in graph[name])
    assert "exact.recursion" in reached("numeric.wkb")


def test_the_public_names():
    assert dir(symtba) == sorted([*symtba.__all__, "__version__"])
    assert all(getattr(symtba, name).__doc__ and callable(getattr(symtba, name)) for name in symtba.__all__)
