"""Scans of the moduli, Lambda, hbar, b and the exponent: their table, their failures, and their workers."""

import io
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
import sympy as sp
from scipy.special import mathieu_a, mathieu_b
from support import assert_close
from typeset import assert_compiles, document, two_columns

import symtba
from symtba import InputError, Mathieu, plot, render, scan, table

GRID = {"hbar": 2, "u2": "1:2:1/2", "Lambda": [-1, 0, "1/3"]}


@pytest.mark.parametrize(
    ("words", "name", "values"),
    [
        ("tba r=2 p2={} P=0", "p2", "1/2 1 3/2"),
        ("ode r=1 P=1/5 b={} --theta 0 --digits 6", "b", "1/2 1 3/2"),
        ("floquet r=1 u2=1 Lambda=1 hbar={}", "hbar", "1/2 1 3/2"),
        ("spectrum r=1 hbar=2 Lambda={} --exponent 0", "Lambda", "-2 -1 0"),
        ("spectrum r=1 --theta 0 --exponent {}", "exponent", "0 1/4 1/2"),
        ("wkb r=1 P^2={}", "P^2", "0 I 2*I"),
        ("borel r=1 P={} --order 8 --theta 0", "P", "0 1/2 1"),
        ("check r=1 P={} --order 1", "P", "0 1/2 1"),
    ],
)
def test_each_point_is_what_the_command_gives_alone(cli, tmp_path, words, name, values):
    first, second, last = values = values.split()
    files = [word for suffix in ("json", "csv", "tex", "py", "wl") for word in ("-o", tmp_path / f"s.{suffix}")]
    status, out, _ = cli([*words.format(f"{first}:{last}:{second}-({first})").split(), *files, "-o", "-"])
    assert status == 0 and out.count("\n---") == 1
    for point, value in zip(json.loads((tmp_path / "s.json").read_text())["scan"], values, strict=True):
        assert point == {"values": {name: value}, "result": json.loads(cli(f"{words.format(value)} --format json").out)}
    assert (tmp_path / "s.csv").read_text().startswith(f"{name}_re,{name}_im,")
    exec((tmp_path / "s.py").read_text(), variables := {})
    assert len(variables["scan"]) == 3


def test_a_point_that_fails_keeps_its_row(cli, tmp_path):
    words = ["floquet", "r=1", "hbar=2", "u2=1:2:1", "Lambda=-1:1:1", "--width", "column"]
    status, out, err = cli([*words, "-o", tmp_path / "s.csv", "-o", tmp_path / "s.tex", "-o", "-"])
    assert status == 1 and "2 of 6 points have no result" in err and out.count("Lambda=0 puts theta") == 2
    rows = pd.read_csv(tmp_path / "s.csv")
    assert list(zip(rows.u2_re, rows.Lambda_re)) == [(1, -1), (1, 0), (1, 1), (2, -1), (2, 0), (2, 1)]
    assert list(rows.error.notna()) == list(rows.T_1_re.isna()) == [False, True, False] * 2
    assert list(rows)[-1] == "error"
    assert_compiles(two_columns((tmp_path / "s.tex").read_text()), tmp_path)


def test_a_failed_check_fails_the_scan(cli, monkeypatch):
    monkeypatch.setattr("symtba.numeric.wkb.potential_integral", lambda *_: sp.S.One)
    status, out, _ = cli("check r=1 P=0:1:1 --order 1")
    assert status == 1 and "FAILED" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("tba r=2 p2=0:1:1/1000 P=0:1:1/1000", "1002001 points, over the limit of 100000"),
        ("ode r=1 P=0:1:1/1000 --theta 0:1:1/1000", "over the limit of 100000"),
        ("tba r=2 p2=0:1:1", "needs a number for P"),
        ("tba r=2 p7=0:1:1", "has no 'p7'"),
        ("tba r=1 P=0:1", "P='0:1' is no scan"),
        ("tba r=1 P=0:1:1 --jobs 0", "jobs must be a whole number"),
        ("tba r=1 P=0:1:1 --only phi", "nothing named 'phi'"),
        ("report r=1 P=0:1:1", "cannot scan"),
        ("ode r=2 p2=0:1:1 P=0:1:1 b=1:2:1 --plot x.png", "one or two scanned values"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(words)


def test_python_refusals():
    for arguments, cause in (({"P": 1}, "nothing is scanned"), ({"P": []}, "no values"), ({"P": [1], "x": 1}, "take")):
        with pytest.raises(InputError, match=cause):
            scan(symtba.tba, 1, **arguments)
    with pytest.raises(InputError, match="rounded float"):
        scan(symtba.wkb, 1, P=np.array([1 / 3]), digits=30)


def test_ctrl_c_keeps_the_points_that_are_done():
    def second_coefficient(equation, stop):
        if equation.moduli["P^2"] == stop:
            raise KeyboardInterrupt
        return 1 / int(equation.coefficient(2))

    with pytest.raises(KeyboardInterrupt) as caught:
        scan(second_coefficient, 1, P=range(9), stop=9)
    assert [(x.result, bool(x.error)) for x in caught.value.done.points] == [(None, True), (-1, False), (-0.25, False)]


def test_ctrl_c_while_a_finished_scan_is_being_set_loses_nothing(cli, monkeypatch, tmp_path):
    render, interrupts = symtba.render, [KeyboardInterrupt()]

    def interrupted(result, *arguments, **options):
        if len(result.points) == 3 and interrupts:
            raise interrupts.pop()
        return render(result, *arguments, **options)

    monkeypatch.setattr(symtba, "render", interrupted)
    status, _, err = cli(["floquet", "r=1", "P=0:1:1/2", "--theta", "0", "--jobs", "1", "-o", tmp_path / "s.csv"])
    assert status == 130 and "3 of 3 points were done" in err
    assert list(pd.read_csv(tmp_path / "s.csv").P_re) == [0, 0.5, 1]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    ("jobs", "name", "status"), [(1, "SIGINT", 130), (2, "SIGINT", 130), (2, "SIGTERM", 143), (2, "SIGHUP", 129)]
)
@pytest.mark.slow
def test_a_signal_writes_them_and_leaves_no_worker(tmp_path, jobs, name, status):
    start = "from signal import *; import symtba.cli; signal(SIGINT, default_int_handler); signal(SIGHUP, SIG_DFL); "
    start += "symtba.cli.main()"
    words = ["floquet", "r=1", "P=0:1:1/10000", "--theta", "0", "--jobs", str(jobs), "-o", tmp_path / "s.csv"]
    with subprocess.Popen(
        [sys.executable, "-c", start, *words], stderr=subprocess.PIPE, start_new_session=True
    ) as child:
        process = psutil.Process(child.pid)
        while child.poll() is None and max(x.cpu_times().user for x in process.children() or [process]) < 2.5:
            time.sleep(0.1)
        workers = process.children()
        os.killpg(child.pid, getattr(signal, name))  # as a terminal or a batch system does
        said = child.stderr.read().decode()
        assert child.wait() == status and "Traceback" not in said
    assert len(workers) >= jobs - 1
    assert all(x.status() == psutil.STATUS_ZOMBIE for x in psutil.wait_procs(workers, timeout=2)[1])
    rows = pd.read_csv(tmp_path / "s.csv")
    assert 0 < len(rows) < 10001 and rows.P_re.is_monotonic_increasing and rows.T_1_re.notna().all()
    assert f"{len(rows)} of 10001 points were done" in said


def test_one_bar_for_the_whole_scan():
    from symtba.progress import listener

    heard = []
    token = listener.set(lambda *news: heard.append(news))
    scan(symtba.floquet, 1, P="0:3:1", theta=[0, 1])
    listener.reset(token)
    assert heard == [("Scan", k / 4) for k in range(1, 5)]


def test_threads_give_the_serial_results():
    with ThreadPoolExecutor(3) as pool:
        assert scan(symtba.floquet, 1, executor=pool, **GRID) == scan(symtba.floquet, 1, **GRID)


@pytest.mark.slow
def test_spawned_processes_give_the_serial_results(cli):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        result = scan(symtba.floquet, 1, executor=pool, **GRID)
    assert result == scan(symtba.floquet, 1, **GRID) == pickle.loads(pickle.dumps(result))
    words = "tba r=1 P=0:1:1/4 --format json --jobs"
    assert cli(f"{words} 2") == cli(f"{words} 1") and not multiprocessing.active_children()


@pytest.mark.slow
def test_a_worker_that_dies_loses_no_row():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(os._exit, 1)
        points = scan(symtba.tba, 1, P="0:2:1", executor=pool).points
    assert ["BrokenProcessPool" in point.error for point in points] == [True] * 3


def dies_at(equation, fatal, once):
    """Kill the worker at one value of P every time, and at another the first time."""
    P = sp.sqrt(equation.moduli["P^2"])
    if P == 5 and not once.exists():
        once.touch()
        os._exit(1)
    if fatal == P:
        os._exit(1)
    return int(P)


@pytest.mark.slow
def test_only_a_point_that_kills_its_worker_twice_is_lost(tmp_path):
    from symtba.cli.workers import Workers

    with Workers(2, 40) as workers:
        points = scan(dies_at, 1, P=range(40), fatal=17, once=tmp_path / "died", executor=workers).points
    assert [x.result for x in points] == [None if P == 17 else P for P in range(40)]
    assert "killed its worker twice" in points[17].error and (tmp_path / "died").exists()


def test_a_refusal_comes_after_the_first_point(refusal, monkeypatch, tmp_path):
    calls, right = [], symtba.tba
    monkeypatch.setattr(symtba, "tba", lambda equation, **options: calls.append(1) or right(equation, **options))
    assert "one or two values" in refusal(
        ["tba", "r=1", "P=0:9:1", "b=1:2:1", "--theta", "0", "1", "--plot", tmp_path / "x.png"]
    )
    assert len(calls) == 1


def test_the_zeros_can_be_scanned(cli, tmp_path):
    words = ["tba", "r=1", "P^2=1/4:-1/2:-1/4", "--only", "zeros", "--digits", "4", "--jobs", "1"]
    status, out, _ = cli([*words, "-o", tmp_path / "z.csv", "-o", "-", "--plot", tmp_path / "z.png"])
    rows, alone = pd.read_csv(tmp_path / "z.csv"), symtba.tba(Mathieu(1, PN="-1/2"), digits=4).zeros[0]
    assert status == 0 and "z_(1,1)" in out and list(rows.zeros) == [0, 0, 1, len(alone)]
    assert rows.zeros_1_1_re[3] == float(alone[0]) and (tmp_path / "z.png").exists()
    plane = plot(scan(symtba.tba, 1, PN=["-1/4", "-1/2"], digits=4), only="zeros").axes[0]
    assert len(plane.collections[0].get_offsets()) == 1 + len(alone)


def test_a_map_with_one_row_is_not_blank():
    mesh = plot(scan(symtba.floquet, 1, hbar=2, u2="-2:6:1", Lambda=[-2], digits=3)).axes[0].collections[0]
    assert (mesh.get_array() > 0).sum() == 5 and np.ptp(mesh.get_coordinates()[..., 1]) > 0


@pytest.mark.parametrize(("values", "scale"), [([1, 2, 4, 8], "log"), ([1, 2, 3, 4], "linear"), ([1, 2], "linear")])
def test_geometric_values_get_a_logarithmic_axis(values, scale):
    assert plot(scan(symtba.ode, 1, u2=1, Lambda=1, hbar=values, digits=3)).axes[0].get_xscale() == scale


def test_no_curve_is_joined_across_a_swap_of_labels_or_hides_another():
    # The real root passes the real part of the pair at P = 0, so that all three change their places in the order.
    imaginary = plot(scan(symtba.floquet, 2, p2=-1, PN="-3/10:3/10:1/5", theta=-3, digits=3)).axes[1]
    assert all(np.isnan(line.get_ydata()[2]) for line in imaginary.lines)
    assert len({(line.get_linestyle(), line.get_linewidth()) for line in imaginary.lines}) == 3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_serial_results():
    from distributed import Client, LocalCluster

    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**local) as cluster, Client(cluster) as client:
        result = scan(symtba.floquet, 1, executor=client.get_executor(), **GRID)
    assert render(result, "json") == render(scan(symtba.floquet, 1, **GRID), "json")


@pytest.mark.parametrize(
    "job",
    [
        lambda: scan(symtba.floquet, 1, **GRID | {"Lambda": [0, -1]}),
        lambda: symtba.ode(Mathieu(2, p2=0, P=1), "-1:1:1/2"),
        lambda: symtba.check(Mathieu(1, P=1)),
        lambda: symtba.tba(Mathieu(1, P=0)),
    ],
)
def test_table_is_the_csv_without_a_file(job):
    result = job()
    pd.testing.assert_frame_equal(
        pd.DataFrame(table(result)), pd.read_csv(io.StringIO(render(result, "csv"))), rtol=1e-14, atol=0
    )


def test_pandas_shows_no_private_field():
    points = symtba.ode(Mathieu(1, P="1/5"), ["-1/2", 0], digits=5).points
    assert "_re" not in pd.DataFrame(points).to_string() and pd.DataFrame(points).Q[0] == points[0].Q


def test_the_map_is_mathieus_stability_chart():
    a, q = np.arange(-3, 12) * 0.7, np.array([1, 3])
    figure = plot(scan(symtba.floquet, 1, hbar=2, u2=[f"{x:.1f}" for x in a], Lambda=-2 * q[::-1], digits=3))
    growth = figure.axes[0].collections[0].get_array()
    for row, x in zip(growth, q[::-1]):
        assert list(row == 0) == [any(mathieu_a(n, x) < z < mathieu_b(n + 1, x) for n in range(5)) for z in a]
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("$u_{2}$", r"$\bar{\Lambda}$")


def test_curves_against_one_value():
    (axes,) = plot(scan(symtba.spectrum, 1, hbar=2, Lambda="-4:0:2", exponent=0, levels=2, digits=8)).axes
    assert axes.lines[0].get_ydata() == pytest.approx([mathieu_a(0, q) for q in (2, 1, 0)])
    with pytest.raises(InputError, match="one or two values"):
        plot(scan(symtba.ode, 2, p2=[0, 1], P=[0, 1], theta=[0, 1]))


def test_one_high_level_without_those_below():
    (point,) = symtba.spectrum(Mathieu(1, hbar=2, Lambda=-2), exponent=0, first=2000, levels=1, digits=25).points
    n2 = sp.Integer(2000) ** 2  # NIST DLMF 28.6.14
    assert_close(point.u[0], n2 + 1 / (2 * (n2 - 1)) + (5 * n2 + 7) / (32 * (n2 - 1) ** 3 * (n2 - 4)), 25)
    assert point.proved and "\n2000 " in str(point) and "u_2000_re" in render(point, "csv")


@pytest.mark.parametrize(("r", "exponent"), [(1, "1/2"), (1, "1/3"), (3, 0), (2, "1/3"), (1, None)])
def test_later_levels_are_those_of_the_whole_list(r, exponent):
    equation, first = Mathieu(r, **{f"c{a}": -9 * (a == 2) for a in range(2, r + 1)}), 23 if exponent is not None else 2
    whole, part = (
        symtba.spectrum(equation, 0, exponent=exponent, digits=8, **wanted).points[0].levels
        for wanted in ({"levels": first + 2}, {"levels": 2, "first": first})
    )
    assert whole[first:] == part


def test_the_manuals_rules_for_mathieus_functions():
    def level(q, s, n):
        return float(symtba.spectrum(Mathieu(1, hbar=2, Lambda=-2 * q), exponent=s, first=n, levels=1).points[0].u[0])

    assert level(sp.Rational(1, 1000), "4.3/2", 4) == pytest.approx(4.3**2)
    assert level(-3, "1/2", 1) == pytest.approx(mathieu_b(1, -3)) == pytest.approx(mathieu_a(1, 3))


def test_a_repeated_exponent_keeps_both(cli):
    words = "spectrum r=1 --theta 0 --exponent"
    assert cli(f"{words} 0 --exponent 1/2") == cli(f"{words} 0:1/2:1/2")


VALUES = {
    "a Number": lambda e: symtba.wkb(e, 0).q_numbers[-1],
    "a float": lambda e: float(e.coefficient(2)),
    "a complex": lambda e: np.complex128(e.coefficient(2)) + 1j,
    "an exact number": lambda e: sp.sqrt(e.coefficient(2)),
    "a dict": lambda e: {"P": e.coefficient(2), "ok": True, r"\bad_1": [1, 2.5], "error": "none"},
    "an array": lambda e: np.ones((2, 2)) * float(e.coefficient(2)),
}


@pytest.mark.parametrize("kind", [*VALUES, "nothing", "an object"])
def test_a_scan_of_any_function_can_be_shown_and_tabulated(kind):
    function = VALUES.get(kind, lambda e: None if kind == "nothing" else object())
    found = scan(function, 1, P=[0.1, 0.2])
    assert [row["P_re"] for row in table(found)] == [0.1, 0.2] and "0.2" in repr(found)
    assert all(render(found, form) for form in ("latex", "json", "mathematica", "csv", "jupyter"))
    assert r"\bad" not in render(found, "latex")
    exec(render(found, "python"), {})
    if kind in VALUES:
        assert plot(found).axes[0].lines


def test_a_scanned_c_eff_has_its_digits():
    found = scan(lambda e: symtba.tba(e).c_eff, 1, P=[0.1, 0.2])
    assert [row["value_re"] for row in table(found)] == [1.24, 1.96] and "1.960000000000" in str(found)


def test_a_repr_never_raises():
    series = symtba.wkb(Mathieu(1, P=sp.Symbol("ddy")))
    assert "WKBSeries" in repr(series) and "would clash" in str(series) and series._repr_latex_() is None


def test_a_scan_of_formulas_gives_those_of_each_point(cli, tmp_path):
    latex = cli("wkb r=2:5:1 --order 2 --format latex").out
    assert all(render(symtba.wkb(Mathieu(r), 2), "latex") in latex for r in range(2, 6))
    others = [cli(f"{words} --format latex").out for words in ("riccati r=1:2:1 --label a", "wkb r=6 p2=0:1:1")]
    assert_compiles(document("".join([latex, *others])), tmp_path)
    assert cli("wkb r=1:2:1 --only R[1]").out == "".join(cli(f"wkb r={r} --only R[1]").out + "\n" for r in (1, 2))[:-1]
    assert "r = 1\nP**2" in str(scan(lambda e: e.moduli[f"P^{e.N}"], [1, 2])).replace("^", "**")
    assert "no result: " in str(scan(lambda e: symtba.wkb(e, node=2), [1, 2]))


def test_what_belongs_to_a_point_stands_once_under_its_full_name(cli):
    text = cli("tba r=1 P=1/2:1:1/2 --order 2 --digits 4").out
    assert text.splitlines()[2].split() == ["P", "n", "q_1^(n)", "m_1^(n)", "c_eff"] and text.count("25.000") == 1
    text = cli("bps r=1 u2=0:1/2:1/2 Lambda=1 --order 0 --digits 4").out
    assert text.count("1.5708") == 2 and "Z_(a,k)^(0)" in text
    assert " C_1 " not in cli("tba r=1 P=0 b=1:2:1 --order 1 --digits 4 --only c_eff,C").out.splitlines()[2] + " "


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal")
@pytest.mark.slow
def test_a_terminal_that_closes_loses_no_point(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    start = "from signal import *; import symtba.cli; signal(SIGHUP, SIG_DFL); symtba.cli.main()"
    words = ["floquet", "r=1", "P=0:1:1/10000", "--theta", "0", "--jobs", "1", "-o", tmp_path / "s.csv"]
    with subprocess.Popen([sys.executable, "-c", start, *words], stdout=theirs, stderr=theirs) as child:
        seen = b""
        while b"Scan" not in seen:  # the progress bar
            seen += os.read(ours, 1000)
        os.close(ours)
        child.send_signal(signal.SIGHUP)
        assert child.wait() == 129
    os.close(theirs)
    assert 0 < len(pd.read_csv(tmp_path / "s.csv")) < 10001
