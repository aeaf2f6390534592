"""What a caption calls the quantities that the check and the TBA both show."""

import sympy as sp

from symtba.exact import notation as nt
from symtba.export.blocks import Prose

a, n = sp.symbols("a n")

QUANTITIES = {
    "c_eff": Prose("the effective central charge"),
    "q": Prose("the coefficients {}", (nt.q_n(a, n),)),
    "m": Prose("the coefficients {}", (nt.m_n(a, n),)),
    "R": Prose("the polynomials {}", (nt.R_n(n),)),
    "log_Q": Prose("the logarithms of the Q-functions"),
    "epsilon": Prose("the pseudoenergies"),
    "Y": Prose("the Y-functions"),
    "Q": Prose("the Q-functions"),
    "T": Prose("the traces of the monodromy"),
}
