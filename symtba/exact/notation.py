"""The named quantities that formulas mention, and how each is written. Names are safe in sympy and Mathematica."""

import sympy as sp

from symtba import limits

# name -> (text, LaTeX). For a function these are templates of its arguments; below, LaTeX's are written <0>, <1>...
SPELLINGS: dict[str, tuple[str, str]] = {}
SYMBOL_SPELLINGS: dict[str, tuple[str, str]] = {}
_BARE: dict[sp.FunctionClass, sp.FunctionClass] = {}
_SIGNS = {1: ("plus", "+"), -1: ("minus", "-")}


def _function(name: str, text: str, latex: str) -> sp.FunctionClass:
    SPELLINGS[name] = text, latex.replace("{", "{{").replace("}", "}}").replace("<", "{").replace(">", "}")
    return sp.Function(name)


def _at_theta(name: str, text: str, latex: str) -> sp.FunctionClass:
    """Make a function of an index and theta, and its name alone for the head of a column."""
    function = _function(name, f"{text}({{1}})", f"{latex}(<1>)")
    _BARE[function] = _function(f"{name}bare", text, latex)
    return function


def _sides(name: str, text: str, latex: str) -> dict[int, sp.FunctionClass]:
    """Make a function for each end of the line, with its sign in place of #."""
    return {i: _function(name + word, text.replace("#", x), latex.replace("#", x)) for i, (word, x) in _SIGNS.items()}


def _pairs_of_sides(name: str, text: str, latex: str) -> dict[tuple[int, int], sp.FunctionClass]:
    """Make a function for each pair of signs, with these in place of ##."""
    functions = {}
    for first, (word, x) in _SIGNS.items():
        for second, f in _sides(name + word, text.replace("#", x, 1), latex.replace("#", x, 1)).items():
            functions[first, second] = f
    return functions


def _symbol(name: str, text: str, latex: str) -> sp.Symbol:
    SYMBOL_SPELLINGS[name] = text, latex
    return sp.Symbol(name)


d_dy = _symbol("ddy", "d/dy", r"\partial_y")
c_eff = _symbol("ceff", "c_eff", r"c_{\mathrm{eff}}")
a_prime = _symbol("aprime", "a'", "a'")
theta_prime = _symbol("thetaprime", "theta'", r"\theta'")
theta_cut = _symbol("thetacut", "theta_0", r"\theta_{0}")
J_cut = _symbol("Jcut", "J", "J")
Lambda = _symbol("Lambdabar", "Lambda", r"\bar{\Lambda}")
I_leading = _symbol("Ireg", "I", "I")
incidence = _symbol("incidence", "G", "G")
lamda = _symbol("lamda", "lambda", r"\lambda")
d_dLambda = _symbol("DLambda", "d_Lambda", r"\partial_{\bar{\Lambda}}")
sigma, z, Theta = sp.symbols("sigma z Theta")
for _a in range(2, limits.RANK + 2):
    _symbol(f"Du{_a}", f"d_u{_a}", rf"\partial_{{u_{{{_a}}}}}")

u = _function("u", "S_(-1)", "S_{-1}")
S_whole = _function("Swhole", "S", "S")
S_zero = _function("Szero", "S_0", "S_{0}")
S_one = _function("Sone", "S_1", "S_{1}")
B_k = _function("Bk", "B_{0}({1})", "B_{<0>}(<1>)")
B_km = _function("Bkm", "B_({0},{1})({2})", "B_{<0>,<1>}(<2>)")
B_open = _function("Bopen", "Bhat_({0},{1})({2})", r"\hat{B}_{<0>,<1>}(<2>)")
D_node = _function("Dnode", "D_{0}", "D_{<0>}")
S_n = _function("Sn", "S_{0}", "S_{<0>}")
R_n = _function("Rn", "R_{0}", "R_{<0>}")
I_n = _function("charge", "I_{0}", "I_{<0>}")
q_a = _function("qa", "q_{0}", "q_{<0>}")
m_a = _function("ma", "m_{0}", "m_{<0>}")
q_n = _function("qn", "q_{0}^({1})", "q_{<0>}^{(<1>)}")
m_n = _function("mn", "m_{0}^({1})", "m_{<0>}^{(<1>)}")
Q_shifted = _function("Qshift", "Q_{0}^[{1}]", "Q_{<0>}^{[<1>]}")
Y_shifted = _function("Yshift", "Y_{0}^[{1}]", "Y_{<0>}^{[<1>]}")
Q_at = _at_theta("Qa", "Q_{0}", "Q_{<0>}")
Q_node = _function("Qnode", "Q_{0}", "Q_{<0>}")
Y_at = _at_theta("Ya", "Y_{0}", "Y_{<0>}")
T_at = _at_theta("Ta", "T_{0}", "T_{<0>}")
sigma_at = _at_theta("sigmaat", "sigma_{0}", r"\sigma_{<0>}")
eta_at = _at_theta("etaat", "eta_{0}", r"\eta_{<0>}")
period_at = _at_theta("period", "a_{0}", "a_{<0>}")
dual_period_at = _at_theta("dualperiod", "aD_{0}", "a_{D,<0>}")
level_at = _at_theta("level", "E_{0}", "E_{<0>}")
PN_at = _at_theta("PNat", "P^N_{0}", "P^{N}_{<0>}")
uN_at = _at_theta("uNat", "u_(N,{0})", "u_{N,<0>}")
L_at = _function("La", "L_{0}({1})", "L_{<0>}(<1>)")
epsilon_at = _at_theta("eps", "eps_{0}", r"\varepsilon_{<0>}")
psi = _function("psi", "psi", r"\psi")
psi_minus = _function("psiminus", "psi_-", r"\psi_{-}")
psi_plus = _function("psiplus", "psi_+", r"\psi_{+}")
psi_at = _function("psiat", "psi({0}, {1})", r"\psi(<0>, <1>)")
N_plus, N_minus = _symbol("Nplus", "N_+", "N_{+}"), _symbol("Nminus", "N_-", "N_{-}")
Omega = _sides("Omega", "Omega_# psi({0}, {1})", r"\Omega_{#} \psi(<0>, <1>)")
psi_side = _sides("psiside", "psi_#({0}, {1})", r"\psi_{#}(<0>, <1>)")
psi_strip = _sides("psistrip", "psi_(#,{0})", r"\psi_{#,<0>}")
neighbours = _sides("Wstrips", "W[psi_(#,{0}), ..., psi_(#,{1})]", r"W[\psi_{#,<0>}, \dots, \psi_{#,<1>}]")
mixed = _function(
    "Wmixed", "W[psi_(-,0), psi_(+,{0}), ..., psi_(+,{1})]", r"W[\psi_{-,0}, \psi_{+,<0>}, \dots, \psi_{+,<1>}]"
)
mixed_pair = _function("Wpair", "W[psi_(-,0), psi_(+,{0})]", r"W[\psi_{-,0}, \psi_{+,<0>}]")
mixed_triple = _function(
    "Wtriple", "W[psi_(-,0), psi_(+,{0}), psi_(+,{1})]", r"W[\psi_{-,0}, \psi_{+,<0>}, \psi_{+,<1>}]"
)
far_right = _function("farright", "lim_(y->oo) {0}", r"\lim_{y \to \infty} <0>")
det_of = _function("detjk", "det_(j,k=1..{0})[{1}]", r"\det_{1 \le j,k \le <0>} \bigl[<1>\bigr]")
and_so_on = _symbol("andsoon", "...", r"\cdots")
delta = _function("kronecker", "delta_({0},{1})", r"\delta_{<0>,<1>}")
L_zero = _function("Lzero", "L_(0,{0})({1})", "L_{0,<0>}(<1>)")
f_zero = _function("fzero", "f_(0,{0})({1})", "f_{0,<0>}(<1>)")
V = _function("V", "V", "V")
chi = _function("chi", "chi({0})", r"\chi(<0>)")
K = _function("Kj", "K_{0}", "K_{<0>}")
A_matrix = _function("Amatrix", "A({0})", "A(<0>)")
A_inverse = _function("Ainverse", "A^-1_({0},{1})", "(A^{-1})_{<0>,<1>}")
phi_tilde = _function("phitilde", "phi~({0})", r"\tilde{\phi}(<0>)")
phi_second = _function("phisecond", "phi~''_({0},{1})(0)", r"\tilde{\phi}''_{<0>,<1>}(0)")
phi = _function("phi", "phi_({0},{1})({2})", r"\phi_{<0>,<1>}(<2>)")
varphi = _function("varphi", "varphi_({0},{1})({2})", r"\varphi_{<0>,<1>}(<2>)")
phi_n = _function("phin", "phi_({0},{1})^({2})", r"\phi_{<0>,<1>}^{(<2>)}")
varphi_n = _function("varphin", "varphi_({0},{1})^({2})", r"\varphi_{<0>,<1>}^{(<2>)}")
root = _function("lam", "lambda_{0}", r"\lambda_{<0>}")
h = _function("h", "h_{0}", "h_{<0>}")
C = _function("Ca", "C_{0}", "C_{<0>}")
p_a = _function("pa", "p_{0}", "p_{<0>}")
u_a = _function("ua", "u_{0}", "u_{<0>}")
c_a = _function("ca", "c_{0}", "c_{<0>}")
g = _function("g", "g({0})", "g(<0>)")
moment = _function("moment", "M_{0}", "M_{<0>}")
F_k = _function("Fk", "F_{0}", "F_{<0>}")
c_k = _function("ck", "c_{0}^({1})", "c_{<0>}^{(<1>)}")
sigma_k = _function("sigmak", "sigma^({0})", r"\sigma^{(<0>)}")
sigma_j = _function("sigmaj", "sigma_{0}", r"\sigma_{<0>}")
eta_j = _function("etaj", "eta_{0}", r"\eta_{<0>}")
w_j = _function("wj", "w_{0}", "w_{<0>}")
K_pair = _function("kappajl", "kappa_({0},{1})", r"\kappa_{<0>,<1>}")
h_of = _function("hfactor", "h({0})", "h(<0>)")
C_plus = _function("Cplus", "C_+({0})", "C_{+}(<0>)")
wronskian = _function("Wronski", "W({0})", "W(<0>)")
y_ak = _function("yak", "y_({0},{1})", "y_{<0>,<1>}")
zeta_a = _function("zetaa", "zeta_{0}", r"\zeta_{<0>}")
s_a = _function("sa", "s_{0}", "s_{<0>}")
D_m = _function("Dm", "D_{0}", "D_{<0>}")
P_of = _function("chifree", "Pi({0})", r"\Pi(<0>)")
G_k = _function("Gk", "G_{0}({1})", "G_{<0>}(<1>)")
rho = _function("rhok", "rho_{0}({1})", r"\rho_{<0>}(<1>)")
d_du_at = _function("ddu", "d_u({0})", r"\partial_{u_{<0>}}")
p_l = _function("pl", "w_{0}", "w_{<0>}")
O_k = _function("Ok", "O_{0}", "O_{<0>}")
a_i = _function("ai", "a_{0}", "a_{<0>}")
Pi_i = _function("Pii", "Pi_{0}", r"\Pi_{<0>}")
Pi_bar = _function("Pibar", "Pibar_{0}", r"\bar{\Pi}_{<0>}")
a_k = _function("aik", "a_{0}^({1})", "a_{<0>}^{(<1>)}")
Pi_k = _function("Piik", "Pi_{0}^({1})", r"\Pi_{<0>}^{(<1>)}")
sheet = _function("sheet", "x_{0}({1})", "x_{<0>}(<1>)")
W_of = _function("Wcurve", "W({0})", "W(<0>)")
G_n = _function("Gn", "G_{0}", "G_{<0>}")
Z_at = _function("Za", "Z_{0}({1})", "Z_{<0>}(<1>)")
Z_shifted = _function("Zshift", "Z_{0}^[{1}]", "Z_{<0>}^{[<1>]}")
L_tilde = _function("Ltilde", "L~_{0}({1})", r"\tilde{L}_{<0>}(<1>)")
epsilon_tilde = _function("epstilde", "eps~_{0}({1})", r"\tilde{\varepsilon}_{<0>}(<1>)")
zero = _function("zaj", "z_({0},{1})", "z_{<0>,<1>}")
zero_count = _function("na", "n_{0}", "n_{<0>}")
power_sum = _function("pak", "tau_({0},{1})", r"\tau_{<0>,<1>}")
alpha_ak = _function("alphaak", "alpha_({0},{1})", r"\alpha_{<0>,<1>}")
moment_an = _function("Man", "M_{0}^({1})", "M_{<0>}^{(<1>)}")
Q_state = _function("Qak", "Q_({0},{1})({2})", "Q_{<0>,<1>}(<2>)")
Y_state = _function("Yak", "Y_({0},{1})({2})", "Y_{<0>,<1>}(<2>)")
L_state = _function("Lak", "L_({0},{1})({2})", "L_{<0>,<1>}(<2>)")
epsilon_state = _function("epsak", "eps_({0},{1})({2})", r"\varepsilon_{<0>,<1>}(<2>)")
m_state = _function("mak", "m_({0},{1})", "m_{<0>,<1>}")
G_state = _function("Gak", "G_({0},{1})", "G_{<0>,<1>}")
G_order = _function("Gakn", "G_({0},{1})^({2})", "G_{<0>,<1>}^{(<2>)}")
Z_state = _function("Zak", "Z_({0},{1})", "Z_{<0>,<1>}")
Z_order = _function("Zakn", "Z_({0},{1})^({2})", "Z_{<0>,<1>}^{(<2>)}")
Z_by_tba = _function("Ztba", "Z_({0},{1})^({2}) by TBA", r"Z_{<0>,<1>}^{(<2>)}\text{ by TBA}")
P_j = _function("Pj", "P_{0}", "P_{<0>}")
A_mode = _function("Amode", "A_({0},{1})({2})", "A_{<0>,<1>}(<2>)")
kernel_d = _function("Kd", "K_{0}({1})", r"\mathcal{K}_{<0>}(<1>)")
convolved = _function("KL", "(K_{0} * L_({1},{2}))", r"(\mathcal{K}_{<0>} \star L_{<1>,<2>})")
fusion = _function("fusion", "F_({0},{1},{2})", "F_{<0>,<1>,<2>}")
paired = _function("paired", "p_({0},{1},{2})", r"\mathsf{p}_{<0>,<1>,<2>}")
M_of = _function("Mflavour", "M({0})", "M(<0>)")
M_on_psi = _function("Mpsi", "M({0})*psi", r"M(<0>)\psi")
M_j = _function("Mj", "M_{0}", "M_{<0>}")
F_of = _function("Fright", "F({0})", "F(<0>)")
G_of = _function("Gleft", "G({0})", "G(<0>)")
phi_of = _function("phipure", "phi({0})", r"\phi(<0>)")
chi_eff = _function("chieff", "chi_eff({0})", r"\chi_{\mathrm{eff}}(<0>)")
c_tilde = _function("ctilde", "c~_{0}", r"\tilde{c}_{<0>}")
R_at = _function("Ra", "R_{0}({1})", "R_{<0>}(<1>)")
R_shifted = _function("Rshift", "R_{0}^[{1}]", "R_{<0>}^{[<1>]}")
Q_hat = _function("Qhat", "Qhat_{0}^[{1}]", r"\hat{Q}_{<0>}^{[<1>]}")
eta_mirror = _function("etamirror", "eta~_{0}", r"\tilde{\eta}_{<0>}")
Y_side = _sides("Yside", "Y_{0}^#({1})", "Y_{<0>}^{#}(<1>)")
L_side = _sides("Lside", "L_{0}^#({1})", "L_{<0>}^{#}(<1>)")
epsilon_side = _sides("epsside", "eps_{0}^#({1})", r"\varepsilon_{<0>}^{#}(<1>)")
QR_side = _sides("QRside", "(Q*R)_{0}^#({1})", "(QR)_{<0>}^{#}(<1>)")
phi_sides = _pairs_of_sides("phi", "phi_({0},{1})^##({2})", r"\phi_{<0>,<1>}^{##}(<2>)")
phi_tilde_sides = _pairs_of_sides("phitilde", "phi~_({0},{1})^##({2})", r"\tilde{\phi}_{<0>,<1>}^{##}(<2>)")
m_TBA = _symbol("mTBA", "m_TBA", r"m_{\mathrm{TBA}}")
K_of = _function("Kflavour", "K({0})", "K(<0>)")
v_k = _function("vk", "v_{0}", "v_{<0>}")
A_v = _function("Avk", "(A*v)_{0}", "(Av)_{<0>}")
q_j = _function("placej", "q_{0}", "q_{<0>}")
p_j = _function("momentumj", "p_{0}", "p_{<0>}")
k_j = _function("kj", "k_{0}", "k_{<0>}")
label_j = _function("labelj", "n_{0}", "n_{<0>}")
delta_j = _function("deltaj", "delta_{0}", r"\delta_{<0>}")
phase_j = _function("phasej", "phi_{0}", r"\phi_{<0>}")
transfer = _function("transfer", "t({0})", "t(<0>)")
trace_coefficient = _function("transfera", "t_{0}", "t_{<0>}")
separated = _function("separated", "Psi({0})", r"\Psi(<0>)")
real_part = _function("Repart", "Re {0}", r"\mathrm{Re}\,<0>")
imaginary_part = _function("Impart", "Im {0}", r"\mathrm{Im}\,<0>")
entry = _function("Mentry", "M_({0},{1})", "M_{<0>,<1>}")

RICCATI_TERMS = u, S_n, S_whole, S_zero, S_one  # for even r the paper writes these with a tilde
PRIMED = chi, P_of, W_of, M_of  # their derivatives are written before the argument, as in chi'(x)
NUMBERED = {root: "lambda", h: "h", p_a: "p", u_a: "u", c_a: "c"}  # with a number for index these are plain symbols


def d_du(a: int) -> sp.Symbol:
    """Return the derivative by u_a, which stands to the right of all that is not a derivative."""
    return sp.Symbol(f"Du{a}")


def log_Q_at(a: sp.Expr | int, theta: sp.Expr) -> sp.Expr:
    return sp.log(Q_at(a, theta))


def without_argument(name: sp.Expr) -> sp.Expr:
    """Write Q_2(theta) as Q_2, and so on."""
    return name.replace(lambda f: f.func in _BARE, lambda f: _BARE[f.func](f.args[0]))


def coefficient(letter: str, a: int | sp.Symbol, n: int) -> sp.Expr:
    """Return the name of q_a^(n) or m_a^(n), which for n = -1 is q_a or m_a."""
    leading, later = {"q": (q_a, q_n), "m": (m_a, m_n)}[letter]
    return leading(a) if n == -1 else later(a, n)


_PRIMED_PERIODS = [_function(f"Piprimes{k}", "Pi_{0}" + "'" * k, r"\Pi" + "'" * k + "_{<0>}") for k in range(4)]
_PERIOD_DERIVATIVE = _function("Piderivative", "Pi_{0}^({1})", r"\Pi^{(<1>)}_{<0>}")


def period_derivative(n: int | sp.Symbol, k: int) -> sp.Expr:
    """Return the name of a derivative of the period of S_n."""
    return _PRIMED_PERIODS[k](n) if k < len(_PRIMED_PERIODS) else _PERIOD_DERIVATIVE(n, k)
