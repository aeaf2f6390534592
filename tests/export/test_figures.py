"""Figures for print, and figures that a user goes on with."""

import logging
import pickle
import subprocess
import sys
from functools import cache

import matplotlib as mpl
import matplotlib.style
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from results import result
from support import slowly

import symtba
from symtba import InputError, Mathieu, plot

SCANS = {
    "chart": lambda: symtba.scan(symtba.floquet, 1, hbar=2, u2="0:2:1", Lambda="-2:-1:1", digits=3),
    "wall": lambda: symtba.scan(symtba.bps, 1, u2="0:1:1/2", Lambda=1, order=0, digits=3),
    "zeros": lambda: symtba.scan(symtba.tba, 1, PN="-1:1:1", digits=3, order=1),
}
NAMES = [
    "bps",
    "borel",
    "chart",
    *slowly("tba", "ode", "floquet", "spectrum", "toda", "periods", "check", "wall", "zeros"),
]


@cache
def drawable(name):
    return SCANS[name]() if name in SCANS else result(name)


@pytest.mark.parametrize("name", NAMES)
def test_a_figure_for_a_column_has_that_width_and_readable_type(name):
    figure = plot(drawable(name), width="column")
    assert figure.get_figwidth() == pytest.approx(246 / 72.27) and figure.get_figheight() < 9.5
    assert all(text.get_fontsize() == 8 for text in figure.findobj(Text) if text.get_text())
    box = figure.get_tightbbox()
    assert box.x0 > -0.01 and box.x1 < figure.get_figwidth() + 0.01
    assert figure.axes[0].get_window_extent().width / figure.dpi > 1.8


@pytest.mark.parametrize("name", NAMES)
def test_no_line_is_lost_in_a_dark_style(name):
    with mpl.style.context("dark_background"):
        figure = plot(drawable(name))
    assert all(max(to_rgb(line.get_color())) > 0.45 for axes in figure.axes for line in axes.lines)
    assert all(max(to_rgb(text.get_color())) > 0.45 for text in figure.findobj(Text) if text.get_text())


def test_an_edited_figure_keeps_its_fonts_and_saves_in_silence(tmp_path, caplog):
    figure = pickle.loads(pickle.dumps(plot(result("borel"))))
    note = figure.axes[0].text(0, 0, "mine")
    with caplog.at_level(logging.WARNING):
        figure.savefig(tmp_path / "a.pdf")
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes() and not caplog.records
    assert note.get_fontfamily() == ["STIXGeneral"] and mpl.rcParams["pdf.fonttype"] == 3


@pytest.mark.slow
def test_a_script_can_show_it():
    script = """if True:
        import matplotlib.pyplot as plt, symtba
        plt.show = lambda: print(plt.gcf() is figure)
        figure = symtba.plot(symtba.borel(symtba.Mathieu(1, P=0), 6))
        figure.show()"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True\n"


def test_the_command_line_sets_the_width(cli, tmp_path):
    assert cli(f"borel r=1 P=0 --order 6 --width 200 --plot {tmp_path}/a.svg").status == 0
    assert 'width="199.2' in (tmp_path / "a.svg").read_text()  # in PostScript's points


def test_a_failure_in_drawing_is_one_line(tmp_path):
    settings = {"text.usetex": True, "text.latex.preamble": r"\usepackage{nosuchfont}"}
    with mpl.rc_context(settings), pytest.raises(InputError, match=r"^matplotlib could not draw[^\n]{20,250}$"):
        plot(symtba.borel(Mathieu(1, P=0), 6), tmp_path / "a.pdf")
    assert not list(tmp_path.iterdir())


def test_only_picks_the_panels_of_the_tba_and_a_figure_for_print_has_no_title(cli, tmp_path):
    solution = symtba.tba(Mathieu(2, p2="1/2", P="1/3"), digits=4)
    figure = plot(solution, only="log_Q,L", width="column")
    upper, lower = figure.axes
    assert (upper.get_ylabel(), lower.get_ylabel(), figure.get_suptitle()) == (r"$\log Q_a$", "$L_a$", "")
    assert upper.get_shared_x_axes().joined(upper, lower) and not upper.get_xlabel()
    width, height = plot(solution, only="q", width="column").get_size_inches()
    assert height < 1.2 * width
    with pytest.raises(InputError, match="nothing named 'junk'"):
        plot(solution, only="junk")
    status, out, _ = cli(f"tba r=1 P=i --digits 3 --only L,zeros --plot {tmp_path / 'a.png'}")
    assert status == 0 and "zeros" in out and "c_eff" not in out
