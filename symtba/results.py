"""The classes of all results, for type annotations and for `help`. The functions of the package make them."""

from symtba.check import Check
from symtba.check.rows import Row
from symtba.exact.any_ode.picard_fuchs import PicardFuchs
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.charges import Charges
from symtba.exact.derivation import Derivation
from symtba.exact.derivation.steps import Step
from symtba.exact.instantons import Instantons
from symtba.exact.riccati import RiccatiSeries
from symtba.numeric.borel import BorelPoint, BorelSum, Prediction
from symtba.numeric.bps import BPS, BPSState, Pseudoenergy
from symtba.numeric.eigenvalues import Eigenvalues
from symtba.numeric.floquet import FloquetPoint, FloquetSolution
from symtba.numeric.ode import ODEPoint, ODESolution
from symtba.numeric.periods import Periods
from symtba.numeric.periods.comparison import Comparison
from symtba.numeric.spectrum import Spectrum, SpectrumPoint
from symtba.numeric.subdominant import Subdominant
from symtba.numeric.tba import TBAPoint, TBASolution
from symtba.numeric.toda import Toda, TodaPoint, TodaState
from symtba.numeric.voros import Voros
from symtba.numeric.wkb import WKBSeries
from symtba.report import Report
from symtba.scan import Scan, ScanPoint

__all__ = [
    "BPS",
    "BPSState",
    "BorelPoint",
    "BorelSum",
    "Charges",
    "Check",
    "Comparison",
    "Derivation",
    "Eigenvalues",
    "FloquetPoint",
    "FloquetSolution",
    "Instantons",
    "ODEPoint",
    "ODESeries",
    "ODESolution",
    "Periods",
    "PicardFuchs",
    "Prediction",
    "Pseudoenergy",
    "Report",
    "RiccatiSeries",
    "Row",
    "Scan",
    "ScanPoint",
    "Spectrum",
    "SpectrumPoint",
    "Step",
    "Subdominant",
    "TBAPoint",
    "TBASolution",
    "Toda",
    "TodaPoint",
    "TodaState",
    "Voros",
    "WKBSeries",
]
