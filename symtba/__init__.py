"""WKB, TBA and ODE for the higher-order Mathieu equation, exactly and to any precision.

`Mathieu` makes an equation. `wkb` derives its coefficients, `render` exports them, and `check` tests them. `riccati`
also takes an equation of your own, and `voros` and `eigenvalues` give its periods and levels. The classes of the
results are in `symtba.results`.

>>> import symtba
>>> symtba.wkb(symtba.Mathieu(2), order=1).R[1]
p2/3 + 1/36
"""

import sys as _sys
from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symtba.check import check
    from symtba.equation import Mathieu
    from symtba.errors import ConvergenceError, InputError
    from symtba.exact.any_ode.integral import integrate
    from symtba.exact.any_ode.parts import by_parts
    from symtba.exact.any_ode.picard_fuchs import picard_fuchs
    from symtba.exact.charges import charges
    from symtba.exact.instantons import instantons
    from symtba.exact.riccati import riccati
    from symtba.export.documents.csv import table
    from symtba.export.documents.render import render
    from symtba.export.plots import plot
    from symtba.number import Number
    from symtba.numeric.borel import borel
    from symtba.numeric.bps import bps
    from symtba.numeric.derive import derive
    from symtba.numeric.eigenvalues import eigenvalues
    from symtba.numeric.floquet import floquet
    from symtba.numeric.ode import ode
    from symtba.numeric.periods import periods
    from symtba.numeric.spectrum import spectrum
    from symtba.numeric.subdominant import subdominant
    from symtba.numeric.tba import tba
    from symtba.numeric.toda import toda
    from symtba.numeric.voros import voros
    from symtba.numeric.wkb import wkb
    from symtba.report import report
    from symtba.scan import scan

__version__ = "0.6.0"
__all__ = [
    "ConvergenceError",
    "InputError",
    "Mathieu",
    "Number",
    "borel",
    "bps",
    "by_parts",
    "charges",
    "check",
    "derive",
    "eigenvalues",
    "floquet",
    "instantons",
    "integrate",
    "ode",
    "periods",
    "picard_fuchs",
    "plot",
    "render",
    "report",
    "riccati",
    "scan",
    "spectrum",
    "subdominant",
    "table",
    "tba",
    "toda",
    "voros",
    "wkb",
]

_HOMES = {
    "ConvergenceError": "errors",
    "InputError": "errors",
    "Mathieu": "equation",
    "Number": "number",
    "by_parts": "exact.any_ode.parts",
    "integrate": "exact.any_ode.integral",
    "charges": "exact.charges",
    "check": "check",
    "derive": "numeric.derive",
    "eigenvalues": "numeric.eigenvalues",
    "subdominant": "numeric.subdominant",
    "floquet": "numeric.floquet",
    "instantons": "exact.instantons",
    "spectrum": "numeric.spectrum",
    "toda": "numeric.toda",
    "borel": "numeric.borel",
    "bps": "numeric.bps",
    "ode": "numeric.ode",
    "periods": "numeric.periods",
    "plot": "export.plots",
    "render": "export.documents.render",
    "report": "report",
    "riccati": "exact.riccati",
    "scan": "scan",
    "table": "export.documents.csv",
    "tba": "numeric.tba",
    "picard_fuchs": "exact.any_ode.picard_fuchs",
    "voros": "numeric.voros",
    "wkb": "numeric.wkb",
}


class _Package(_ModuleType):
    """The package, which loads each public name on first use, so that `symtba --help` does not wait for sympy."""

    def __getattr__(self, name: str) -> object:
        if name == "results":
            return _import_module("symtba.results")
        if name not in _HOMES:
            raise AttributeError(f"module 'symtba' has no attribute {name!r}")
        value = getattr(_import_module(f"symtba.{_HOMES[name]}"), name)
        setattr(self, name, value)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the module check.py must not hide the function check.
        if not (name in _HOMES and isinstance(value, _ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*__all__, "__version__"]


_sys.modules[__name__].__class__ = _Package
