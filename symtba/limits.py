"""What the package refuses to start. docs/limits.md gives the measurements behind these figures."""

import os
from math import ceil

from symtba.errors import InputError, quote

RANK = 100
ORDER = 400
DIGITS = 10_000
DERIVATION_RANK = 40
SOLVER_ORDER = 100
SOLVER_DIGITS = 1000
LEVELS = 1000
THETA = 1000
COUPLING = 10
MINUTES = 30  # estimated, on the machine of docs/benchmarks.md
MINUTES_VARIABLE = "SYMTBA_MINUTES"  # in the environment, which the workers of a scan inherit
_MOST_MINUTES = 1e12  # an estimate beyond this stands for work that cannot be done at all

VALUE_LENGTH = 5000
VALUE_DIGITS = 4000
VALUE_DEPTH = 40
VALUE_FUNCTIONS = 40
VALUE_TERMS = 1000
LIST_LENGTH = 1000
SCAN_LENGTH = 10_001
GRID_POINTS = 100_000
JOBS = 1024
WIDTHS = 220, 5000

TBA_VALUES = 3_000_000
TBA_SUBSETS = 70_000
TBA_COMPLEX_RANK = 11
TBA_ZEROS = 2000
TBA_UNKNOWNS = 25_000
TERMS = 1_000_000
DEGREE = 2000  # of a polynomial in the user's own expression
SYMBOLIC_MASSES = 14  # in the differential equation, where each one doubles the terms
QUADRANTS = 200  # on the path of an integral
SPECIAL_CASES = 30  # of one Gamma function in its result
RECURSION_BYTES = 4e9  # estimated; beyond it the linear recursion is not used
REAL_ROWS, COMPLEX_ROWS = 200_000, 800
INSTANTON_SIZE = 500_000
MIRROR_ORDER = 7
WRITTEN_TERMS = 5000
PERIOD_RANK = 12
CHECKED_BY_OPERATORS = 11
RADIANS = 4_000_000  # by which the user's own solutions turn or grow, over all levels; less beyond 100 digits
LEVELS_IN_A_DISC = 100
TODA_RANK = 40
TODA_THETA = 10  # the work grows as a power of e^theta
TODA_LABEL = 100_000


def allowed_seconds() -> float:
    """Return the limit on the estimated time of one job, which the user may have changed."""
    typed = os.environ.get(MINUTES_VARIABLE, "").strip() or str(MINUTES)
    try:
        minutes = float(typed.lower().replace("none", "inf"))
    except ValueError:
        minutes = 0
    if not minutes > 0:
        raise InputError(f"{MINUTES_VARIABLE}={quote(typed)} is no time; set it to a number of minutes, or to none")
    return 60 * min(minutes, _MOST_MINUTES)


def require_time(seconds: float, task: str, remedy: str) -> None:
    allowed = allowed_seconds()
    if seconds <= allowed:
        return
    if seconds / 60 < _MOST_MINUTES:
        enough = float(f"{2 * seconds / 60:.1g}")
        remedy += f", or lift the limit by setting {MINUTES_VARIABLE}={ceil(enough)} in the environment"
    raise InputError(f"{task} would run past the limit of about {allowed / 60:g} minutes; {remedy}")


def require_levels(count: int) -> None:
    if count > LEVELS:
        raise InputError(
            f"here all {count} levels up to the last must be found, over the limit of {LEVELS}; ask for lower ones"
        )
