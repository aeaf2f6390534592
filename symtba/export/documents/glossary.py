"""What each name in a Python or Mathematica file means, for the comment at its head."""

import re
from collections.abc import Collection, Iterable, Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

import symtba
from symtba.equation import typed_values
from symtba.exact import notation as nt
from symtba.export.formulas.line import Exact
from symtba.export.formulas.spelling import is_spelt, names_in
from symtba.export.views.view import View

_VARIABLES = {
    "equation": "r and the values that were given",
    "order": "the highest order",
    "digits": "the digits asked",
    "node": "the node a",
    "table": "your rows, each by the names of its columns",
    "nodes": "for each node a, these same variables at that node",
    "epsilon": "the series of eps_a",
    "explicit": "whether the S_n are written out in y",
    "Sn": "for each n, S_n, the term of psi'/psi with hbar^n; for the Mathieu equation, with exp(-n theta)",
    "ode": "the differential equation, as an expression that vanishes",
    "func": "its unknown",
    "small_parameter": "its hbar",
    "curve": "the equation that the leading term S_(-1) obeys",
    "q": "for each n, q_a^(n), the term of -log Q_a with exp(-n theta); n = -1 is q_a",
    "m": "for each n, m_a^(n), the term of eps_a with exp(-n theta); n = -1 is the mass m_a",
    "q_number": "the same q as numbers",
    "m_number": "the same m as numbers",
    "Rn": "for each n, the polynomial R_n in q_1^(n) = -R_n times the integral of V^(-n/N)",
    "formula": "the formula",
    "formulas": "the result of each step, by its name",
    "quoted": "the names of the formulas that are quoted, and not derived here",
    "charges": "for each spin n, the integral of motion I_n",
    "central_charge": "c in terms of b",
    "c_eff": "the effective central charge",
    "roots": "the roots of chi, by falling real part",
    "zeros": "for a = 1..r, the zeros of Q_a with |Im theta| < pi/N and Re theta > -3",
    "slopes": "h_a for a = 1..r, where eps_a tends to h_a theta + 2 C_a as theta -> -infinity",
    "constants": "C_a for a = 1..r, where they exist",
    "formulas_number": "those of them that are numbers",
    "scan": "for each point of the grid its values, and its result or the cause of its failure",
    "first": "the number n of the first level",
    "points": "the values at each theta, under the keys of the JSON format",
    "theta_value": "the point",
    "Qa": "Q_a for a = 1..r",
    "Ya": "Y_a for a = 1..r",
    "Ta": "the traces T_a for a = 1..r",
    "exponents": "the Floquet exponents sigma_j; for the periods, the series beside each hbar sigma_j",
    "Fk": "for each k, the term of the free energy with z^k",
    "c": "for each a and k, the term of c_a with z^k",
    "rho": "for each k, the residue rho_k(x)",
    "mirror": "for each k, the term with z^k of the exponent next to the root lamda",
    "instantons": "the instanton series F, c and sigma",
    "H": "the operator whose levels these are",
    "exponent": "the Floquet exponent s",
    "poles": "the poles of the Pade approximant in the Borel plane",
    "poles_on_ray": "those of them on the positive axis",
    "singularities": "where the TBA puts the singularities",
    "coefficients": "for each n, q_1^(n) beside its large-order prediction",
    "operators": "for each k, the operator O_k that gives the term of a period with hbar^k",
    "written": "the same, in the u_a and Lambda, with all derivatives acting first",
    "periods": "the operators O_k of the quantum periods",
    "a_periods": "for each k, the terms with hbar^k of the periods a_1..a_N",
    "dual_periods": "for each k, the terms with hbar^k of the dual periods Pi_1..Pi_N",
    "proved": "whether the errors are proved",
    "labels_open": "whether an order or a branch could not be decided",
    "log_Q": "log Q_1, or from wkb the series of log Q_a; for the periods, its series beside its exact value",
    "passed": "whether all routes agree",
    "rows": "each quantity by each route",
    "states": "the BPS states (a, k), each under the keys of the JSON format",
    "pairing": "the pairing of each state with each, in their order",
    "margin": "the least angle by which two paired rays may turn before they cross",
    "inside": "whether the moduli lie in the strong-coupling chamber",
    "crossed": "two states whose rays have crossed",
    "massless": "the states whose central charge vanishes",
    "notes": "remarks",
    "caveats": "what one must know to read the numbers rightly",
    "definitions": "what the symbols of the formulas stand for, as equations or in words",
    "samples": "the values put in for the symbols",
}
_SYMBOLS = {
    r"p\d+|P": "a modulus of Peng and Shu",
    r"P\d+": "the period P_j of a sheet, from which the central charges are made",
    r"M\d+": "the mass of a flavour, in units of hbar",
    r"s\d+": "a power sum of the masses",
    r"mu\d+": "the mass of a flavour in the curve",
    r"u\d+": "a modulus of the Seiberg-Witten curve",
    r"c\d+": "the coefficient c_a of x^(r+1-a) in chi(x)",
    r"sigma\d*": "a Floquet exponent",
    r"lambda\d+|lamda": "a root of chi",
    r"h\d+": "the slope h_a of eps_a as theta -> -infinity",
    "r": "the rank; N = r + 1",
    "b": "the coupling",
    "c": "the central charge",
    "y": "the variable of the equation",
    "t": "V'/V; for the periods, the time of the heat kernel",
    "z": "exp((2N - Nf) theta)/4",
    "L": "exp(N theta)/2",
    "p": "the momentum on the curve",
    "theta|thetaprime": "the spectral parameter",
    "thetacut": "the point far to the left at which the line is cut",
    "Jcut": "what the kernel adds to c_eff, times pi^2/3",
    "omega": "the Fourier variable of theta",
    "alpha": "(1 - b^2)/(1 + b^2)",
    "hbar": "Planck's constant, the epsilon of Peng and Shu",
    "Lambdabar": "the scale Lambda of the curve",
    "Theta": "Lambda d/dLambda",
    r"D\d+": "the operator D_l, which changes W(x) by its derivative of order l",
    r"Du\d+|DLambda": "the derivative by that u_a or by Lambda; it acts before any other factor",
    "[AB]": "t Lambda exp(+-y)/2",
    "Delta": "the conformal weight",
    "ddy": "the derivative d/dy",
    "ceff": "the effective central charge",
    "incidence": "the incidence matrix G of the nodes",
    "nu": "1 for even r, and 0 for odd r",
    "kappa": "the phase that makes Q_N = 1",
    "Nplus|Nminus": "the normalisation of a subdominant solution",
    "a|aprime": "a node",
    "[djklmn]": "an index",
    "[sx]": "a variable",
}
_FUNCTIONS = {
    "u": "the leading term V^(1/N) of psi'/psi",
    "Mflavour": "the product of x + M_j over the flavours",
    "Mpsi": "that polynomial in d/dy, applied to psi",
    "Mj": "the mass of a flavour",
    "Fright": "the minimal solution of Baxter's equation",
    "Gleft": "the same for the mirrored equation",
    "phipure": "that solution without its factors for the flavours",
    "chieff": "what takes the place of chi for it",
    "ctilde": "a coefficient of chi_eff at large x",
    "Swhole": "psi'/psi",
    "Szero": "the term of psi'/psi without theta",
    "Sone": "the term of psi'/psi with exp(-theta)",
    "Bk": "a derivative of psi over psi",
    "Bkm": "one order of that ratio",
    "Bopen": "that order without its newest S_n",
    "Dnode": "the dilogarithm integral of a node",
    "V": "the potential, cosh(y) at b = 1",
    "chi": "the characteristic polynomial of the equation",
    "chifree": "the product of x - sigma_j over the exponents",
    "La": "log(1 + Y_a)",
    "eps": "the pseudoenergy -log Y_a",
    "Qshift": "Q_a with theta shifted by i pi/N times the second argument",
    "Yshift": "Y_a with theta shifted likewise",
    "phi": "the kernel of the TBA",
    "varphi": "the kernel of log Q",
    "Kj": "the elementary kernel",
    "lam": "a root of chi",
    "sigmaj": "a Floquet exponent",
    "rhok": "a residue of the instanton series",
    "Gk": "the sum of rho_k(sigma_j)/(x - sigma_j)",
    "psi": "the solution",
    "psiminus": "the solution that decays fastest to the left",
    "psiplus": "the solution that decays fastest to the right; for even r, of the adjoint equation",
    "psiat": "a solution",
    "Omegaplus": "a symmetry, applied to a solution",
    "Omegaminus": "a symmetry, applied to a solution",
    "psisideplus": "the normalised solution that decays to the right",
    "psisideminus": "the normalised solution that decays to the left",
    "psistripplus": "a solution that a symmetry generates from psi_+",
    "psistripminus": "a solution that a symmetry generates from psi_-",
    "Wstripsplus": "a Wronskian",
    "Wstripsminus": "a Wronskian",
    "Wmixed": "a Wronskian",
    "Wpair": "a Wronskian",
    "Wtriple": "a Wronskian",
    "farright": "a limit",
    "detjk": "a determinant",
    "kronecker": "Kronecker's symbol",
    "Lzero": "what Zamolodchikov subtracts from L_a",
    "fzero": "the convolution of that with the kernel",
    "Qa": "a Q-function",
    "Ya": "a Y-function",
    "qa": "the coefficient of exp(theta) in -log Q_a",
    "ma": "a mass",
    "qn": "the coefficient of exp(-n theta) in -log Q_a",
    "mn": "the coefficient of exp(-n theta) in eps_a",
    "h": "the slope of eps_a as theta -> -infinity",
    "Ca": "half the constant in eps_a as theta -> -infinity",
    "g": "the term of log Q_a for a pair of roots, or the mirror solution of Baxter's equation",
    "hfactor": "the factor of f that tends to 1",
    "Cplus": "the continued fraction to the right",
    "Fk": "a term of the free energy",
    "Rn": "the polynomial in a WKB coefficient",
    "moment": "the average of a power of t",
    "etaj": "g/f at an exponent",
    "wj": "the weight of an exponent in Q_1",
    "yak": "a coefficient of Y_a at large theta",
    "ai": "a period",
    "Pii": "a dual period",
    "Pibar": "a dual period whose path passes the branch points next to it on their other side",
    "sheet": "a root of W(x) = Lambda cosh(y)",
    "pl": "-t times a derivative of W",
    "ddu": "the derivative by a modulus of the curve",
    "pa": "a modulus of Peng and Shu",
    "ua": "a modulus of the curve",
    "ca": "a coefficient of chi",
    "Za": "the factor of Q_a that holds its zeros",
    "Zshift": "Z_a with theta shifted by i pi/N times the second argument",
    "Ltilde": "what takes the place of L_a when the zeros are divided out",
    "epstilde": "the pseudoenergy without the zeros",
    "zaj": "a zero of Q_a",
    "na": "the number of zeros of Q_a",
    "pak": "the sum of exp(k z) over the zeros z of Q_a",
    "alphaak": "the coefficient of exp(-k theta) in Ltilde",
    "Man": "a moment of Ltilde",
    "Qak": "a Q-function at fixed moduli of the curve, which are turned k times",
    "Yak": "the Y-function of a BPS state",
    "Lak": "log(1 + Y) of a state",
    "epsak": "the pseudoenergy of a state",
    "mak": "the mass of a state",
    "Gak": "the series of -hbar log Q in periods",
    "Gakn": "its term of one order in hbar",
    "Zak": "the central charge of a state",
    "Zakn": "its term of one order in hbar",
    "Pj": "the period of a sheet",
    "Amode": "what turns log Q into log(1 + Y) on one Fourier mode",
    "Kd": "the kernel between states that are d turns apart",
    "KL": "the convolution of that kernel with L",
    "fusion": "a fusion number of SU(2)",
    "paired": "the pairing of two states",
    "Wcurve": "the polynomial of the curve",
    "f": "the solution of Baxter's equation",
}


def _function(call: AppliedUndef, write: Exact, own: Collection[str]) -> tuple[str, str]:
    """Return the call with letters for its arguments, and its usual notation and meaning."""
    if call.name in own or write.renames(call.name):
        return write(call), write.renames(call.name) or "a function of your own"
    template = nt.SPELLINGS.get(call.name, [""])[0]
    is_argument = [bool(re.search(rf"[^^_]\(\{{{i}\}}\)", template)) for i in range(len(call.args))]
    letters = [sp.Symbol("x" if x else index) for x, index in zip(is_argument, "ank")]
    general = call if call.args == (sp.Symbol("y"),) or not is_spelt(call) else call.func(*letters)
    usual = template.format(*general.args) if is_spelt(call) else ""
    return write(general), ", ".join(filter(None, [usual, _FUNCTIONS.get(call.name)])) or "a function of your own"


def glossary(view: View, variables: dict[str, str], formulas: Iterable[sp.Basic], write: Exact) -> Iterator[str]:
    """Return the lines of the comment. `variables` has the file's spelling for each of ours."""
    used, own = sp.Tuple(*formulas), typed_values(view.equation).free_symbols if view.equation else set()
    own |= view.own_formula.free_symbols
    meanings = {spelt: _VARIABLES.get(name, "as in the JSON format") for name, spelt in variables.items()}
    for symbol in sorted(used.atoms(sp.Symbol) & names_in(used), key=str):
        found = (meaning for pattern, meaning in _SYMBOLS.items() if re.fullmatch(pattern, symbol.name))
        if symbol in own:
            meaning = "a symbol of your own"
        elif view.equation is None and symbol.name not in nt.SYMBOL_SPELLINGS:
            meaning = "a symbol of the formula"  # in a bare one, l or p2 may be ours or the user's
        else:
            meaning = next(found, "a symbol of your own")
        meanings[write(symbol)] = write.renames(symbol.name) or meaning
    calls = {call.name: call for call in sorted(used.atoms(AppliedUndef), key=str)}
    meanings |= dict(_function(call, write, view.own_names) for call in calls.values())
    credit = f"Written by symtba {symtba.__version__}."
    yield f"{credit} The names mean:" if meanings else credit
    yield from (f"  {name}: {meaning}" for name, meaning in meanings.items())
