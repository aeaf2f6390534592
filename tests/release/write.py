"""Store what a release gives, for test_release.py. Run it once, with that release installed."""

import contextlib
import gzip
import io
import json
import pickle
from pathlib import Path

import sympy as sp

import symtba
from symtba.cli import run

COMMANDS = [
    "riccati r=2 --order 2",
    "riccati r=1 b=2/3 --order 1 --explicit",
    "wkb r=any --order 2",
    "wkb r=3 p2=-2 p3=-1 P=1/2 --order 3 --node 2 --digits 20",
    "derive masses r=2",
    "charges r=1 --order 3",
    "charges r=2 --order 4",
    "tba r=2 p2=1/2 P=1/3 --order 2 --theta -1/2",
    "ode r=2 p2=0 P=1 --theta 1/4+i --theta 0",
    "ode r=1 u2=1 hbar=2 Lambda=3 b=2/3",
    "check r=2 p2=1/2 P=1/3",
    "check r=1 P=i",
    "report r=1 P=1/5 --order 1",
    "floquet r=2 p2=1/2 P=1/3 --theta -1",
    "floquet r=1 u2=3+i hbar=1 Lambda=1/10",
    "instantons r=2 --order 2",
    "instantons r=1 --order 3 --exponents 1/3",
    "spectrum r=3 p2=-3 p3=0 --theta 0 --levels 2",
    "spectrum r=1 hbar=2 Lambda=-42 --exponent 1/2 --levels 3",
    "borel r=1 P=1/5 --order 12 --theta 0",
    "charges r=2 --order 4 --delta",
    "check r=2 --order 2",
    "ode r=1 P=1/5 --theta -1:0:1/2",
    "tba r=2 p2=0 P=1 --digits 6 --theta -1/2",
    "derive zeros r=2",
    "periods r=2 --order 4",
    "periods r=2 u2=6 u3=1 Lambda=1 hbar=1/10 --digits 10",
    "floquet r=1 hbar=2 u2=-1:1:1 Lambda=-2 --digits 8",
    "wkb r=2 hbar=any --order 2 --only R",
    "bps r=2",
    "bps r=1 u2=1/2 Lambda=1 hbar=1/2 --tba --digits 5",
    "bps r=2 u2=-1/5 u3=3/10 Lambda=1 --order 2 --digits 8",
    "bps r=1 u2=0:2:1 Lambda=1 --order 2 --digits 6",
    "derive bps r=1",
    "derive ceff r=2",
    "derive integrals r=any b=any",
    "wkb r=2 Nf=2 --order 2",
    "riccati r=1 Nf=1 --order 1",
    "riccati r=1 Nf=2 --order 1",
    "floquet r=1 P=1/5 Nf=1 M1=1/3 --theta -1",
    "ode r=2 p2=1/2 P=1/3 Nf=1 M1=1/3 --theta 0",
    "instantons r=1 Nf=1 --order 2",
    "check r=1 Nf=1 --order 2",
    "derive flavours r=1 Nf=1",
    "derive riccati r=2",
    "derive asymptotics r=3",
    "derive kernels r=3",
    "derive boundary r=2 p2=1/2 P=1/3",
]


def printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        assert run([*command.split(), "--format", "json"]) == 0
    return json.loads(stream.getvalue())


def results():
    equation = symtba.Mathieu(2, p2="1/2", P="1/3")
    solution = symtba.tba(symtba.Mathieu(1, P="1/5"), digits=6, theta=0)
    at_points = symtba.ode(equation, ["1/4+i", 0])
    exponents = symtba.floquet(symtba.Mathieu(1, u2="3+i", hbar=1), [-1, "i"])
    levels = symtba.spectrum(symtba.Mathieu(1, hbar=2, Lambda=-42), exponent="1/2", levels=2)
    flavoured = symtba.Mathieu(1, P="1/5", Nf=1, M1="1/3")
    y, hbar, E = sp.symbols("y hbar E")
    psi, V = sp.Function("psi")(y), sp.Function("V")(y)
    return {
        "equation": symtba.Mathieu(roots="1,0,-1", b="sqrt(2)"),
        "number": solution.c_eff,
        "riccati": symtba.riccati(equation, 2),
        "wkb": symtba.wkb(symtba.Mathieu(7), 2, node=2),
        "derive": symtba.derive(equation, "kernels"),
        "charges": symtba.charges(symtba.Mathieu(2), 4),
        "tba": solution,
        "tba point": solution.points[0],
        "ode": at_points,
        "ode point": at_points.points[0],
        "check": symtba.check(equation),
        "report": symtba.report(symtba.Mathieu(1, P="1/5"), 1),
        "number after arithmetic": 3 * solution.c_eff,
        "floquet": exponents,
        "floquet point": exponents.points[0],
        "instantons": symtba.instantons(symtba.Mathieu(2), 2),
        "spectrum": levels,
        "spectrum point": levels.points[0],
        "borel": symtba.borel(symtba.Mathieu(1, P="1/5"), 12, theta=0),
        "sampled check": symtba.check(symtba.Mathieu(2), order=2),
        "tba with zeros": symtba.tba(symtba.Mathieu(1, P="i/2"), digits=4, theta=0),
        "operators": symtba.periods(symtba.Mathieu(2)),
        "periods": symtba.periods(symtba.Mathieu(1, u2=3, Lambda=1, hbar="1/10"), digits=10),
        "scan": symtba.scan(symtba.floquet, 1, hbar=2, u2="-1:1:1", Lambda=[-2, 0], digits=8),
        "states": symtba.bps(symtba.Mathieu(2)),
        "bps": symtba.bps(symtba.Mathieu(1, u2="1/2", Lambda=1, hbar="1/2"), digits=5, tba=True),
        "bps on the discriminant": symtba.bps(symtba.Mathieu(1, u2=1, Lambda=1), 2, digits=6),
        "scan of bps": symtba.scan(symtba.bps, 1, u2=[0, 2], Lambda=1, order=2, digits=6),
        "own series": symtba.riccati(hbar**2 * psi.diff(y, 2) - (V - E) * psi, 2),
        "own series on a curve": symtba.riccati(hbar**3 * psi.diff(y, 3) + hbar * y * psi.diff(y) + psi, 1),
        "equation with flavours": flavoured,
        "riccati with flavours": symtba.riccati(flavoured, 1),
        "wkb with flavours": symtba.wkb(flavoured, 2),
        "floquet with flavours": symtba.floquet(flavoured, -1),
        "check with flavours": symtba.check(flavoured),
    }


if __name__ == "__main__":
    folder = Path(__file__).parent / symtba.__version__
    folder.mkdir()
    stored = results()
    shown = {name: json.loads(symtba.render(x, "json")) for name, x in stored.items() if "number" not in name}
    (folder / "results.pickle.gz").write_bytes(gzip.compress(pickle.dumps(stored), mtime=0))
    for name, tree in (("results", shown), ("commands", {command: printed(command) for command in COMMANDS})):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in tree.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
