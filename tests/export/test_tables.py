"""Many points at once: how they are typed, shown, drawn and written as CSV."""

import csv
import io
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from support import as_mpmath, mp

from symtba import Mathieu, check, ode, plot, render

R1 = Mathieu(1, P="1/5")


@pytest.mark.parametrize(
    ("scan", "points"),
    [
        ("-0.2:0.1:0.1", "-1/5 -1/10 0 1/10"),
        ("1:0:-1/2", "1 1/2 0"),
        ("0:1:0.4", "0 2/5 4/5"),
        ("0:1-10^-30:1/2", "0 1/2"),
        ("0:i*pi/2:i*pi/4", "0 I*pi/4 I*pi/2"),
        ("0:log(4):log(2)", "0 log(2) 2*log(2)"),
        ("1:1:1", "1"),
    ],
)
def test_a_scan_is_exact_and_has_both_ends(scan, points):
    assert [point.theta for point in ode(R1, scan, digits=1).points] == list(map(sp.sympify, points.split()))


@pytest.mark.parametrize(
    "command", ["tba r=1 P=1", "ode r=1 P=1", "floquet r=1 P=1", "spectrum r=1 --exponent 0", "borel r=1 P=1 --order 8"]
)
def test_every_command_scans_into_one_table_and_into_csv(cli, command, tmp_path):
    words = [
        *command.split(),
        "--theta",
        "-1/2:1/2:1/2",
        "-o",
        tmp_path / "x.csv",
        "-o",
        tmp_path / "x.json",
        "-o",
        "-",
    ]
    status, out, _ = cli(words)
    assert status == 0 and out.count("\ntheta ") == 1 + command.startswith("floquet") and "\n-0.5 " in out
    frame, array = pd.read_csv(tmp_path / "x.csv"), np.genfromtxt(tmp_path / "x.csv", delimiter=",", names=True)
    assert list(frame.theta_re) == list(array["theta_re"]) == [-0.5, 0, 0.5]
    assert np.isfinite(np.loadtxt(tmp_path / "x.csv", delimiter=",", skiprows=1)).all()
    assert all(map(pd.api.types.is_numeric_dtype, frame.dtypes)) and list(array.dtype.names) == list(frame)
    rows = csv.DictReader(io.StringIO((tmp_path / "x.csv").read_text()))
    for row, point in zip(rows, json.loads((tmp_path / "x.json").read_text())["points"], strict=True):
        key, numbers = list(point.items())[1]
        name, number = (key, numbers) if key == "sum" else (f"{key}_{int(key != 'levels')}", numbers[0])
        for part in ("re", "im", "error"):  # the same digits, with or without an exponent
            assert Decimal(row[f"{name}_{part}"]).as_tuple() == Decimal(number.get(part, "0")).as_tuple()


@pytest.mark.slow
def test_csv_loses_neither_small_digits_nor_a_q_beyond_a_double(cli):
    text = cli("ode r=1 P=1/5 --theta -1/2 1/2 1.68 6 --format csv").out
    assert text.startswith("theta_re,theta_im,Q_1_re,Q_1_im,Q_1_error,Y_1_re,Y_1_im,Y_1_error,proved,log_Q_1_re,")
    assert ",0.0" not in text
    frame, points = pd.read_csv(io.StringIO(text)), ode(R1, ["-1/2", "1/2", "1.68", 6]).points
    assert list(frame.Q_1_re) == pytest.approx([float(point.Q[0]) for point in points], rel=1e-15, abs=0)
    assert list(frame.log_Q_1_re) == pytest.approx(
        [float(mp.log(as_mpmath(point.Q[0]))) for point in points], rel=1e-15
    )
    assert frame.Q_1_re[3] == 0 > -900 > frame.log_Q_1_re[3]
    negative = pd.read_csv(io.StringIO(cli("floquet r=2 p2=0 P=1 --theta -1/2 --format csv").out))
    assert negative.log_Q_1_im[0] == pytest.approx(np.pi) and "log_eta_3_re" in negative


@pytest.mark.parametrize(
    ("words", "column", "values"),
    [
        ("wkb r=1 P=1/5 --order 1", "q_re", [2.39628047, -0.2141347]),
        ("tba r=1 P=1/5 --order 1", "c_eff_re", [1.96]),
        ("check r=1 P=i --order 1 --theta 0:1:1", "passed", [1] * 17),
        ("instantons r=1 --exponents 1/3 --order 1", "F_re", [-3.6]),
        ("charges r=1 P=0 b=1 --order 1", "I_re", [-1 / 24]),
        ("borel r=2 p2=0 P=1 --order 4", "pole_error", [0, 0]),
    ],
)
def test_other_tables_of_numbers(cli, words, column, values):
    assert list(pd.read_csv(io.StringIO(cli(f"{words} --format csv").out))[column]) == pytest.approx(values, abs=1e-7)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ode r=1 P=1 --theta 0:1", "write START:STOP:STEP"),
        ("ode r=1 P=1 --theta 0:1:0", "never reaches"),
        ("ode r=1 P=1 --theta 1:0:1", "never reaches"),
        ("ode r=1 P=1 --theta 0:1:i", "never reaches"),
        ("ode r=1 P=1 --theta 0:1:1e-9", "limit of 10001"),
        ("floquet r=3 p2=1 p3=1 P=1 --theta 6:6.2:0.002", "at 101 points"),
        ("wkb r=1 --format csv", "no table of numbers"),
        ("wkb r=1 --width 300", "width is for LaTeX"),
        ("wkb r=1 --width 30 --format latex", "from 220 to 5000"),
        ("wkb r=1 --width 8cm --format latex", "from 220 to 5000"),
        (r"wkb r=1 --label x}\input{y --format latex", "no safe name"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(words)


def test_a_long_theta_is_shown_short_and_stored_whole():
    one, several = ode(R1, 0.1 + 0.2), ode(R1, ["1/3", "sqrt(2)+log(3)", "sqrt(2)+log(3)+10^-7"])
    assert "theta is 0.30000000000000004." in str(one) and "7500000000000001" in render(one, "json")
    longer = ode(R1, "0.30000000000000000000004")
    assert "theta is about 0.3." in str(longer) and "7500000000000000000001" in render(longer, "json")
    assert [line.split()[0] for line in str(several).splitlines()[4:]] == ["1/3", "~2.51282585", "~2.51282595"]
    assert "7500000000000001" not in str(check(R1, theta=0.1 + 0.2)) + render(one, "latex")


def test_the_plot_draws_q_along_the_points():
    size, phase = plot(ode(Mathieu(2, p2=0, P=1), "-1/2:2:5/4")).axes
    assert size.lines[0].get_ydata()[[0, -1]] == pytest.approx(np.log10([0.008471327787, 4.17914381e-15]), abs=1e-3)
    assert list(phase.lines[0].get_ydata()[[0, -1]]) == [1, 0] and len(size.lines[0].get_ydata()) > 80
