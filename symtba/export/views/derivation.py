"""The steps of the derivations."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile, zip_longest

import sympy as sp

from symtba.equation import Mathieu, alpha, has_any_rank, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation import TOPICS, Derivation
from symtba.exact.derivation.steps import ALPHA, Step, a, j, n, x
from symtba.export.blocks import Block, Formula, Heading, Prose, sentence
from symtba.export.formulas.line import Text
from symtba.export.formulas.shape import InPowers
from symtba.export.notes import Caveat, Definition, defining, names_used, with_indices
from symtba.export.tree import Named, Tree, formulas
from symtba.export.views.background import BACKGROUND
from symtba.export.views.boundary import boundary_table, undefined
from symtba.export.views.riccati import shift_of_theta
from symtba.export.views.view import View
from symtba.number import Number
from symtba.reading.settings import ANY_R


class DerivationView(View[Derivation]):
    context, containers = ("quoted",), ("formulas", "topics")

    def blocks(self) -> Iterator[Block]:
        for topic in self.result.topics:
            yield from self.section(topic)

    def section(self, topic: str) -> Iterator[Block]:
        """Yield one topic, after whatever it needs that the page has not yet said."""
        yield Heading(TOPICS[topic].title)
        earlier = list(takewhile(topic.__ne__, self.result.topics))
        known = {name for other in earlier for name in (*TOPICS[other].needs, *TOPICS[other].gives)}
        for name in TOPICS[topic].needs:
            if name not in known:
                yield from BACKGROUND[name](self.result.equation)
        steps = self.result.topics[topic]
        for step, following in zip_longest(steps, steps[1:]):
            if step.text:
                yield Prose(step.text, step.mentions)
            goes_on = following is not None and (not following.text or following.text[0].islower())
            yield _formula(step, self.result.numbers.get(step.name))._replace(end="," if goes_on else ".")
        if topic == "boundary" and self.result.roots:
            yield boundary_table(self.result.roots)
        said = [caveat.block for other in earlier for caveat in self._caveats_of(other)]
        yield from (
            caveat.block for caveat in self._caveats_of(topic) if caveat.explains_a_mark or caveat.block not in said
        )

    def _caveats_of(self, topic: str) -> Iterator[Caveat]:
        if quoted := tuple((step.name,) for step in self.result.topics[topic] if step.quoted):
            text = "A formula that is marked as quoted is not derived here; it is tested against numerical solutions."
            yield Caveat("quoted", Prose(text), about=quoted, explains_a_mark=True)
        if topic == "riccati":
            yield from shift_of_theta(self.result.equation, tuple((step.name,) for step in self.result.topics[topic]))
        if topic == "asymptotics":
            yield from _which_equation(self.result.equation)
        if topic == "boundary":
            yield from undefined([i for i in range(1, len(self.result.roots)) if f"C_{i}" not in self.result.numbers])

    def caveats(self) -> Iterator[Caveat]:
        for topic in self.result.topics:
            yield from self._caveats_of(topic)

    def definitions(self) -> Iterator[Definition]:
        """Yield them topic by topic, as a letter such as g has its own meaning in each."""
        yield from super().definitions()
        shift = Formula("", ALPHA, alpha(self.result.equation.b))
        yield defining(shift)._replace(on_the_page="systems" in self.result.topics)
        yield defining(Formula("", nt.V(y), potential(self.result.equation.b)))
        for steps in self.result.topics.values():
            about = tuple((step.name,) for step in steps)
            names = names_used(side for step in steps for side in (step.left, _formula(step).right))
            for name in sorted(names - _KNOWN - {ALPHA.name, nt.V.name} - names_used(self.result.equation.masses)):
                if not re.fullmatch(r"(p|u|c|h|lambda)\d+|.*\)", name):
                    yield from (x._replace(about=about) for x in _explanations(name, steps))
            yield from _of_the_paper(steps, len(self.result.equation.masses))

    def data(self) -> Tree:
        topics = {topic: [*map(_record, steps)] for topic, steps in self.result.topics.items()}
        roots = self.fields("roots") if self.result.roots else {}
        quoted = tuple(step.name for steps in self.result.topics.values() for step in steps if step.quoted)
        found = formulas(self.result.formulas, self.result.numbers)
        return {"topics": topics, "formulas": found, "quoted": quoted} | roots


# The notation of the paper, which a selection need not define, and the letters of indices and variables.
_KNOWN = {"Qa", "Ya", "Qshift", "Yshift", "eps", "La", "qa", "ma", "qn", "mn", "Sn", "u", "phi", "varphi", "Ca", "ceff"}
_KNOWN |= {"psi", "psiminus", "psiplus", "chi", "h", "lam", "pa", "ua", "P", "hbar", "Lambdabar", "sigmaj", "Ok", "Fk"}
_KNOWN |= {"theta", "thetaprime", "aprime", "omega", "Szero", "Sone", "Mj", "Rn", *"abdjklmnpry"}
_KNOWN |= {"detjk", "farright", "Impart"}
# What a selection says of that notation, where a formula uses it and does not give it.
_MEANINGS = {
    nt.Q_at(a, theta): Prose("the Q-function of the node {}", (a,)),
    nt.Q_shifted(a, x): Prose("{} with {} shifted by {}", (nt.Q_at(a, theta), theta, sp.I * sp.pi * x / (ANY_R + 1))),
    nt.Y_at(a, theta): Prose("the Y-function of the node {}", (a,)),
    nt.Y_shifted(a, x): Prose("{} with {} shifted by {}", (nt.Y_at(a, theta), theta, sp.I * sp.pi * x / (ANY_R + 1))),
    nt.epsilon_at(a, theta): Prose("the pseudoenergy {}", (-sp.log(nt.Y_at(a, theta)),)),
    nt.L_at(a, theta): Prose("{}", (sp.log(1 + nt.Y_at(a, theta)),)),
    nt.q_a(a): Prose("the coefficient of {} in {}", (sp.exp(theta), -nt.log_Q_at(a, theta))),
    nt.m_a(a): Prose("the coefficient of {} in {}", (sp.exp(theta), nt.epsilon_at(a, theta))),
    nt.q_n(a, n): Prose("the coefficient of {} in {}", (sp.exp(-n * theta), -nt.log_Q_at(a, theta))),
    nt.m_n(a, n): Prose("the coefficient of {} in {}", (sp.exp(-n * theta), nt.epsilon_at(a, theta))),
    nt.R_n(n): Prose("the polynomial in the moduli that the WKB coefficient of order {} holds", (n,)),
    nt.S_n(n): Prose("the coefficient of {} in the logarithmic derivative of a solution", (sp.exp(-n * theta),)),
    nt.phi(a, nt.a_prime, theta): Prose("the kernel of the TBA"),
    nt.varphi(a, nt.a_prime, theta): Prose("the kernel of the equation for {}", (nt.log_Q_at(a, theta),)),
    nt.h(a): Prose("the slope of {} far to the left", (nt.epsilon_at(a, theta),)),
    nt.C(a): Prose("half the constant term of {} far to the left", (nt.epsilon_at(a, theta),)),
    nt.chi(x): Prose("the characteristic polynomial of the equation"),
    nt.root(j): Prose("a root of the characteristic polynomial; their real parts fall with {}", (j,)),
    nt.sigma_j(j): Prose("a Floquet exponent"),
    nt.mixed(a, j): Prose("a Wronskian"),
    nt.mixed_triple(a, j): Prose("a Wronskian"),
    nt.mixed_pair(a): Prose("a Wronskian"),
    nt.c_eff: Prose("the effective central charge"),
    sp.Symbol("omega"): Prose("the Fourier variable of {}", (theta,)),
}
_VARIABLES = "s", "x"  # these need no words, unless they stand for something
_NUMBERED = {nt.h.name: r"h\d+", nt.root.name: r"lambda\d+"}  # at a given r they are plain symbols


def _of_the_paper(steps: Sequence[Step], Nf: int) -> Iterator[Definition]:
    sides = (side for step in steps for side in (_formula(step).right, step.left if step.relation == "==" else None))
    used = names_used(sides)
    for symbol, meaning in _MEANINGS.items():
        pattern = _NUMBERED.get(symbol.name, "") + f"|{symbol.name}"
        if names := frozenset(name for name in used if re.fullmatch(pattern, name)):
            others = (step for step in steps if step.relation == "==" or getattr(step.left, "name", "") not in names)
            order = {ANY_R + 1: ANY_R + 1 - sp.Rational(Nf, 2)}  # which sets the unit of a shift
            words = Prose(f"{{}} is {meaning.text}.", (symbol, *(x.xreplace(order) for x in meaning.mentions)))
            yield Definition(names, words, tuple((step.name,) for step in others))


def _which_equation(equation: Mathieu) -> Iterator[Caveat]:
    """Say which equation each subdominant solution belongs to, also where it is shown alone."""
    if has_any_rank(equation) or equation.r % 2 == 0:
        text = (
            "For even {}, {} and the {} belong to the equation of Peng and Shu after {} is shifted by {}. {} belongs "
            "to its adjoint, and to their equation before the shift."
        )
        mentions = ANY_R, nt.psi_minus(y), nt.S_n(n), theta, sp.I * sp.pi / equation.N, nt.psi_plus(y)
        about = ("S_leading",), ("S_zero",), ("psi_minus",), ("psi_plus",)
        yield Caveat("theta shifted", Prose(text, mentions), about)


def _leading_first(side: sp.Expr) -> sp.Expr:
    """Order the terms of a Riccati equation by falling powers of e^theta, with S and each derivative of psi as one."""

    def size(term: sp.Expr) -> tuple[int, int]:
        if term.has(sp.Sum):
            return 0, 0
        large = sp.Dummy()
        scaled = term.replace(sp.Derivative, lambda f, *_: large).replace(nt.S_whole, lambda _: large)
        scaled = scaled.replace(nt.B_k, lambda k, _: large ** (1 if k.free_symbols else k))
        return -sp.degree(scaled, large), sum(x.derivative_count for x in term.atoms(sp.Derivative))

    return InPowers(*(sp.Tuple(1, term) for term in sorted(side.as_ordered_terms(), key=size)))


def _formula(step: Step, number: Number | None = None) -> Formula:
    right = step.right if step._short is None else step._short
    label, relation = step.name.replace("_", "-"), step.relation.replace("==", "=")
    remark = "quoted" if step.quoted else ""
    left = _leading_first(step.left) if step.name.startswith("riccati_") else step.left
    return Formula(label, left, right, relation, number, path=(step.name,), remark=remark)


def _explanations(name: str, steps: Sequence[Step]) -> Iterator[Definition]:
    """Find what a name means in one topic: the steps that define it, or else the words that bring it in."""
    function = nt.P_j.name if re.fullmatch(r"P\d+", name) else name
    first: dict[sp.Basic, Step] = {}  # later steps with the same left side only rewrite it
    for step in steps:
        if step.relation != "==" and getattr(step.left, "name", None) == function:
            first.setdefault(step.left, step)
    if not first:
        yield from _in_words(function, name, steps)
    elif not any(index.is_Integer for index in next(iter(first)).args):  # it holds for every index
        yield defining(_formula(next(iter(first.values()))), name)
    elif function != name:
        yield from (defining(_formula(step), name) for left, step in first.items() if f"P{left.args[0]}" == name)
    else:
        yield from (defining(_formula(step), with_indices(left)) for left, step in first.items())
        yield from _in_words(function, f"{name}()", steps)


def _in_words(function: str, name: str, steps: Sequence[Step]) -> list[Definition]:
    for step in steps:
        for left, right in (mention.args for mention in step.mentions if isinstance(mention, sp.Eq)):
            if getattr(left, "name", None) == function and not (function in _VARIABLES and right.is_number):
                return [defining(Formula("", left, right), name)]
    for step in steps if function not in _VARIABLES else ():
        mentions = list(step.mentions)
        for text in re.split(r"(?<=\.) (?=[A-Z{])", step.text):
            own = tuple(mentions.pop(0) for _ in range(text.count("{}")))
            if function in names_used(own):
                return [Definition(frozenset([name]), Prose(text if text.endswith(".") else f"{text} ...", own))]
    return []


def _record(step: Step) -> Tree:
    write = Text()
    text = sentence(Prose(step.text, step.mentions), write)
    return Named((step.name,), {"name": step.name, "text": text, "left": write(step.left)})
