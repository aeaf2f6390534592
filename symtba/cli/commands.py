"""The commands. Nothing heavy is imported until one runs, so that --help is quick."""

import os
from functools import partial
from typing import Any

import click

import symtba
from symtba.cli.bar import progress_bar
from symtba.cli.words import pairs, shield_negatives, take_topic
from symtba.errors import InputError

_FORMATS = ("text", "latex", "mathematica", "python", "json")
_BY_SUFFIX = {".tex": "latex", ".m": "mathematica", ".wl": "mathematica", ".py": "python", ".json": "json"}
_EQUATION = """\b
The equation is given as NAME=VALUE words:
  r=3 p2=-2 p3=-1 P=1/2     the paper's moduli; P^4=1/16 may stand for P
  roots=1/2,0,-1/2          the roots, which imply r
  r=1 u2=1 hbar=1 Lambda=2  the curve's variables; Lambda sets theta
  r=any   b=2/3   b=any     r as a symbol; the coupling (default 1)
Moduli left out stay symbols."""


def _digits(default: int) -> click.Option:
    return click.Option(["--digits"], metavar="D", help=f"Digits to get right.  [default: {default}]")


_ORDER = click.Option(["--order"], default="3", metavar="N", help="Highest order n.  [default: 3]")
_NODE = click.Option(["--node"], metavar="A", help="The node a.  [default: 1]")
_THETA = click.Option(["--theta"], multiple=True, metavar="X", help="A point at which to evaluate; may be repeated.")
_PLOT = click.Option(["--plot"], metavar="FILE", help="Draw a picture (.png, .pdf, .svg).")
_EXPLICIT = click.Option(["--explicit"], is_flag=True, help="Write S_n out in y.")

# name -> (what it gives, an example, its own options)
_COMMANDS: dict[str, tuple[str, str, list[click.Option]]] = {
    "riccati": ("The terms S_n of the Riccati series.", "r=3 --order 3 --format latex", [_ORDER, _EXPLICIT]),
    "wkb": (
        "The WKB coefficients q_a^(n) and m_a^(n).",
        "r=2 p2=1/2 P=1/3 --order 7 --digits 100",
        [_ORDER, _NODE, _digits(15)],
    ),
    "derive": ("Derivations, with their steps.", "kernels r=3", []),
    "charges": ("The W_N integrals of motion.", "r=1 --order 5", [_ORDER]),
    "tba": (
        "Solve the TBA (real roots).",
        "roots=1,0,-1 --digits 30 --theta 0",
        [_digits(12), _ORDER, _NODE, _THETA, _PLOT],
    ),
    "ode": ("Q_a and Y_a straight from the ODE.", "r=2 p2=0 P=1 --theta 1/4+i", [_THETA, _digits(15)]),
    "check": ("WKB, TBA and ODE side by side.", "r=2 p2=1/2 P=1/3", [_digits(12), _ORDER, _THETA, _PLOT]),
    "report": ("A complete LaTeX document.", "r=4 --order 6 -o su5.tex", [_ORDER, _digits(12)]),
}
_TOPICS = "TOPIC is one of curve, asymptotics, integrals, systems, masses, tba, kernels, boundary, ceff (default: all)."


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, shield_negatives(args))


def _execute(name: str, words: tuple[str, ...], format: str | None, output: str | None, **options: Any) -> int:
    plot, output = options.pop("plot", None), None if output == "-" else output
    if name == "derive":
        options["topic"], words = take_topic(words)
    values = pairs(words)
    from symtba.export.files import require_writable, write_file
    from symtba.reading.settings import by_name

    equation = symtba.Mathieu(**by_name(values))
    if output is not None:
        require_writable(output)
    if plot is not None:
        from symtba.export.plots import require_plotting

        require_plotting(plot)
        if output is not None and os.path.realpath(output) == os.path.realpath(plot):
            raise InputError("-o and --plot name the same file; give each its own")
    format = (
        format or _BY_SUFFIX.get(os.path.splitext(output or "")[1].lower()) or ("latex" if name == "report" else "text")
    )
    with progress_bar():
        result = getattr(symtba, name)(equation, **{key: value for key, value in options.items() if value is not None})
        text = symtba.render(result, format)
        if plot is not None:
            symtba.plot(result, plot)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_file(output, text.encode())
    checked = result.check if name == "report" else result
    if getattr(checked, "passed", True):
        return 0
    click.echo("symtba: the check failed: the routes disagree; please report this", err=True)
    return 1


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExamples:\n"
    + "\n".join(f"  symtba {name} {c[1]}" for name, c in _COMMANDS.items())
    + f"\n\n{_EQUATION}",
)
@click.version_option(symtba.__version__, message="symtba %(version)s")
def commands() -> None:
    """WKB, TBA and ODE for the higher-order Mathieu equation, the quantum Seiberg-Witten curve of pure SU(r+1)."""


for _name, (_summary, _example, _options) in _COMMANDS.items():
    _parameters = [
        click.Argument(["words"], nargs=-1, metavar="[TOPIC] " * (_name == "derive") + "NAME=VALUE..."),
        *_options,
        click.Option(
            ["--format"], type=click.Choice(_FORMATS, case_sensitive=False), help="By default that of the -o file."
        ),
        click.Option(["-o", "--output"], metavar="FILE", help="Write to a file."),
    ]
    _help = _summary + f"\n\n{_TOPICS}" * (_name == "derive")
    _epilog = f"\b\nExample:\n  symtba {_name} {_example}\n\n{_EQUATION}"
    commands.add_command(
        _Command(_name, callback=partial(_execute, _name), params=_parameters, help=_help, epilog=_epilog)
    )
