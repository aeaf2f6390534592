"""The commands. Nothing heavy is imported until one runs, so that --help is quick."""

from collections.abc import Collection
from difflib import get_close_matches
from functools import partial
from typing import Any

import click

import symtba
from symtba.cli.execute import execute
from symtba.cli.output import closed_pipe_exits
from symtba.cli.words import arranged
from symtba.errors import InputError, quote

_FORMATS = ("text", "latex", "tabular", "mathematica", "python", "json", "csv")
_EQUATION = """\b
The equation is given as NAME=VALUE words:
  r=3 p2=-2 p3=-1 P=1/2     the paper's moduli; P^4=1/16 may stand for P
  roots=1/2,0,-1/2          the roots, which imply r
  r=1 u2=1 hbar=1 Lambda=2  the curve's variables; Lambda sets theta
  r=any   hbar=any          r as a symbol; formulas in the u_a and hbar
  b=2/3   b=any             the coupling (default 1)
  Nf=2 M1=1/3 M2=-1/5       flavours and their masses; or mu1 with hbar
  p2=0:2:1/4                a scan START:STOP:STEP; two make a grid
  re_u2=-1:1:0.1 im_u2=0:1:0.1   a scan in the complex plane
Moduli and masses left out stay symbols."""


def _digits(default: int) -> click.Option:
    return click.Option(["--digits"], metavar="D", help=f"Digits to get right.  [default: {default}]")


_ORDER = click.Option(["--order"], default="3", metavar="N", help="Highest order n.  [default: 3]")
_HBAR_ORDER = click.Option(["--order"], metavar="K", help="Highest power of hbar.  [default: 4]")
_NODE = click.Option(["--node"], metavar="A", help="The node a.  [default: 1]")
_NODES = click.Option(["--node"], metavar="A,...", help="One node a, several, or all.  [default: 1]")
_SERIES = click.Option(["--series"], is_flag=True, help="Write log Q_a and eps_a as sums in e^theta.")
_POWER_SUMS = click.Option(["--power-sums"], is_flag=True, help="Write the masses of flavours in their power sums.")
_MOMENTS = click.Option(["--order"], metavar="N", help="Highest order n of the moments, in kernels.  [default: 3]")
_THETA = click.Option(["--theta"], multiple=True, metavar="X...", help="Points, or a scan START:STOP:STEP.")
_PLOT = click.Option(["--plot"], multiple=True, metavar="FILE", help="Draw a picture (.png, .pdf, .svg).")
_JOBS = click.Option(["--jobs"], metavar="N", help="Processes for a scan.  [default: all cores, if it is long]")
_LEVELS = click.Option(["--levels"], metavar="N", help="How many.  [default: 5]")
_EXPLICIT = click.Option(["--explicit"], is_flag=True, help="Write S_n out in y.")

# name -> (what it gives, an example, its own options)
_COMMANDS: dict[str, tuple[str, str, list[click.Option]]] = {
    "riccati": ("The terms S_n of the Riccati series.", "r=3 --order 3 --format latex", [_ORDER, _EXPLICIT, _JOBS]),
    "wkb": (
        "The WKB coefficients q_a^(n) and m_a^(n).",
        "r=2 p2=1/2 P=1/3 --order 7 --digits 100",
        [_ORDER, _NODES, _SERIES, _POWER_SUMS, _digits(15), _JOBS],
    ),
    "derive": ("Derivations, with their steps.", "kernels r=3", [_MOMENTS, _digits(15), _JOBS]),
    "charges": (
        "The W_N integrals of motion.",
        "r=1 --order 5",
        [_ORDER, click.Option(["--delta"], is_flag=True, help="In the conformal weight Delta."), _JOBS],
    ),
    "tba": (
        "Solve the TBA, and find the zeros of Q_a.",
        "roots=1,0,-1 --digits 30 --theta 0",
        [_digits(12), _ORDER, _NODE, _THETA, _PLOT],
    ),
    "ode": ("Q_a and Y_a straight from the ODE.", "r=2 p2=0 P=1 --theta 1/4+i", [_THETA, _digits(15), _PLOT]),
    "floquet": (
        "Floquet exponents and Q_a, with proved errors.",
        "r=2 p2=1/2 P=1/3 --theta -1 --digits 30",
        [_THETA, _digits(15), _PLOT],
    ),
    "periods": (
        "The quantum periods, order by order in hbar.",
        "r=1 u2=3 Lambda=1 hbar=1/10 --order 6",
        [_HBAR_ORDER, _digits(15), _PLOT],
    ),
    "bps": (
        "BPS states, central charges and the TBA at strong coupling.",
        "r=2 u2=-1/5 u3=3/10 Lambda=1 hbar=1/2 --tba",
        [
            _HBAR_ORDER,
            _digits(15),
            click.Option(["--tba"], is_flag=True, help="Test the TBA, by putting the exact Y into it."),
            _PLOT,
        ],
    ),
    "instantons": (
        "The instanton series: F_k, the c_a and the mirror map.",
        "r=2 --order 2 --format latex",
        [_ORDER, click.Option(["--exponents"], metavar="S1,S2,...", help="Exact exponents to put in."), _JOBS],
    ),
    "spectrum": (
        "Energy levels, on the line or with a given exponent.",
        "r=3 p2=-3 p3=0 --theta 0 --levels 3 --digits 30",
        [
            _THETA,
            _LEVELS,
            click.Option(["--node"], metavar="A", help="The zeros of this Q_a.  [default: square-integrable]"),
            click.Option(["--first"], metavar="N", help="The number of the first level.  [default: 0]"),
            click.Option(
                ["--exponent"], multiple=True, metavar="S", help="The levels with this Floquet exponent instead."
            ),
            _digits(15),
            _PLOT,
        ],
    ),
    "toda": (
        "The energies and charges of the periodic Toda chain.",
        "r=2 hbar=1 Lambda=2 --levels 6",
        [
            _THETA,
            _LEVELS,
            click.Option(["--state"], metavar="N1,N2,...", help="One state instead, by its r labels."),
            _digits(15),
            _PLOT,
        ],
    ),
    "borel": (
        "High orders, their Borel plane and their sum.",
        "r=1 P=1/5 --order 40 --theta 0",
        [
            click.Option(["--order"], metavar="N", help="Highest order n.  [default: 60]"),
            _THETA,
            click.Option(["--digits"], metavar="D", help="Digits to compare.  [default: 15 + order/3]"),
            _PLOT,
        ],
    ),
    "check": (
        "The WKB formulas against the TBA and the ODE.",
        "r=5 --order 6",
        [_digits(12), _ORDER, _NODES, _THETA, _PLOT],
    ),
    "report": ("A complete LaTeX document.", "r=4 --order 6 -o su5.tex", [_ORDER, _digits(12)]),
}
_TASKS = {
    "Derive formulas, and check them": ("wkb", "riccati", "derive", "check", "report"),
    "Periods, states and charges": ("periods", "bps", "instantons", "charges"),
    "Compute Q-functions and exponents": ("tba", "ode", "floquet"),
    "Levels and large orders": ("spectrum", "toda", "borel"),
}
_TOPICS = (
    "TOPIC is curve, riccati, asymptotics, wronskians, integrals, systems, masses, tba, kernels, boundary, ceff, "
    "growth, baxter, periods, zeros, bps, toda or flavours."
)


class _Group(click.Group):
    """The commands, listed by task. Left to click, a closed pipe would exit with 1, like a failed check."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, _COMMANDS))
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(widest), _COMMANDS[name][0]) for name in names])

    @closed_pipe_exits()
    def make_context(self, *given: Any, **named: Any) -> click.Context:
        return super().make_context(*given, **named)

    @closed_pipe_exits()
    def invoke(self, ctx: click.Context) -> Any:
        return super().invoke(ctx)


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = {flag: x for x in self.get_params(ctx) if isinstance(x, click.Option) for flag in x.opts}
        return super().parse_args(ctx, arranged(args, options, partial(_no_such_option, ctx.info_name, options)))


def _no_such_option(command: str | None, known: Collection[str], typed: str) -> InputError:
    flag = "--" + typed.lstrip("-").lower()
    others = [name for name, (*_, options) in _COMMANDS.items() if any(flag in option.opts for option in options)]
    if others and flag not in known:
        remedy = f"it belongs to {', '.join(others)}"
    elif close := get_close_matches(flag, known, n=1, cutoff=0.7):
        remedy = f"did you mean {close[0]}?"
    else:
        remedy = f"see symtba {command} --help"
    return InputError(f"{command} has no option {quote(typed)}; {remedy}")


@click.group(
    cls=_Group,
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 100},
    epilog="\b\nExamples:\n"
    + "\n".join(f"  symtba {name} {_COMMANDS[name][1]}" for names in _TASKS.values() for name in names)
    + f"\n\n{_EQUATION}",
)
@click.version_option(symtba.__version__, message="symtba %(version)s")
def commands() -> None:
    """WKB, TBA and ODE for the higher-order Mathieu equation, the quantum Seiberg-Witten curve of SU(r+1)."""


_OUTPUT = [
    click.Option(
        ["--format"], type=click.Choice(_FORMATS, case_sensitive=False), help="By default that of the -o file."
    ),
    click.Option(["--only"], multiple=True, metavar="NAME,...", help="Show only these, such as q, q[3] or phi."),
    click.Option(["--names"], is_flag=True, help="List the names that --only takes."),
    click.Option(["--width"], metavar="POINTS", help="Of a line of LaTeX, and of a plot; or column."),
    click.Option(["--label"], metavar="PREFIX", help="For the labels in LaTeX, and the context in Mathematica."),
    click.Option(["-o", "--output"], multiple=True, metavar="FILE", help="Write to a file; may be repeated."),
]


def _command(name: str, summary: str, example: str, options: list[click.Option]) -> click.Command:
    usage = "NAME=VALUE..."
    if name == "derive":
        usage, summary = f"[TOPIC...] {usage}", f"{summary}\n\n{_TOPICS}"
    if _PLOT in options:  # whatever has a picture can be scanned
        options = [*options, _JOBS]
    parameters = [click.Argument(["words"], nargs=-1, metavar=usage), *options, *_OUTPUT]
    epilog = f"\b\nExample:\n  symtba {name} {example}\n\n{_EQUATION}"
    return _Command(name, callback=partial(execute, name), params=parameters, help=summary, epilog=epilog)


for _name, _entry in _COMMANDS.items():
    commands.add_command(_command(_name, *_entry))
