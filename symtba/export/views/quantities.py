"""What captions and headings call the quantities that several views show."""

import sympy as sp

from symtba.exact import notation as nt
from symtba.export.blocks import Prose

a, n = sp.symbols("a n")

QUANTITIES = {
    "c_eff": Prose("the effective central charge"),
    "q": Prose("the coefficients {}", (nt.q_n(a, n),)),
    "m": Prose("the coefficients {}", (nt.m_n(a, n),)),
    "leading": Prose("the leading terms {} and {}", (nt.q_a(a), nt.m_a(a))),
    "S": Prose("the terms {}", (nt.S_n(n),)),
    "R": Prose("the polynomials {}", (nt.R_n(n),)),
    "log_Q": Prose("the logarithms of the Q-functions"),
    "epsilon": Prose("the pseudoenergies"),
    "Y": Prose("the Y-functions"),
    "Q": Prose("the Q-functions"),
    "Q_system": Prose("the two sides of the Q-system"),
    "QR_system": Prose("the two sides of the closed Q-system"),
    "T": Prose("the traces of the monodromy"),
}


def coefficient_header(column: str, node: int | sp.Symbol) -> sp.Expr | None:
    """Return the full name of the column q or m."""
    return {"q": nt.q_n(node, n), "m": nt.m_n(node, n)}.get(column)
