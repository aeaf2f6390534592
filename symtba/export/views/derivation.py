"""The steps of the derivations."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile, zip_longest

import sympy as sp

from symtba.equation import Mathieu, alpha, has_any_rank, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation import TOPICS, Derivation
from symtba.exact.derivation.steps import ALPHA, Step, n
from symtba.export.blocks import Block, Formula, Heading, Prose, sentence
from symtba.export.formulas.line import Text
from symtba.export.notes import Caveat, Definition, defining, names_used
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
            yield from undefined([a for a in range(1, len(self.result.roots)) if f"C_{a}" not in self.result.numbers])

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
            for name in sorted(names - _KNOWN - {ALPHA.name, nt.V.name}):
                if not re.fullmatch(r"(p|u|c|h|lambda)\d+", name):
                    yield from (Definition(frozenset([name]), block, about) for block in _explanations(name, steps))

    def data(self) -> Tree:
        topics = {topic: [*map(_record, steps)] for topic, steps in self.result.topics.items()}
        roots = self.fields("roots") if self.result.roots else {}
        quoted = tuple(step.name for steps in self.result.topics.values() for step in steps if step.quoted)
        found = formulas(self.result.formulas, self.result.numbers)
        return {"topics": topics, "formulas": found, "quoted": quoted} | roots


# The notation of the paper, which a selection need not define, and the letters of indices and variables.
_KNOWN = {"Qa", "Ya", "Qshift", "Yshift", "eps", "La", "qa", "ma", "qn", "mn", "Sn", "u", "phi", "varphi", "Ca", "ceff"}
_KNOWN |= {"psi", "psiminus", "psiplus", "chi", "h", "lam", "pa", "ua", "P", "hbar", "Lambdabar", "sigmaj", "Ok", "Fk"}
_KNOWN |= {"theta", "thetaprime", "aprime", "omega", "Szero", "Sone", "Mj", *"abdjklmnprsxy"}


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


def _formula(step: Step, number: Number | None = None) -> Formula:
    right = step.right if step._short is None else step._short
    label, relation = step.name.replace("_", "-"), step.relation.replace("==", "=")
    remark = "quoted" if step.quoted else ""
    return Formula(label, step.left, right, relation, number, path=(step.name,), remark=remark)


def _explanations(name: str, steps: Sequence[Step]) -> list[Formula | Prose]:
    """Find what a name means in one topic: the steps that define it, or else the sentence that brings it in."""
    if re.fullmatch(r"P\d+", name):
        name = nt.P_j.name
    of_name = [x for x in steps if x.relation == "=" and getattr(x.left, "name", None) == name]
    if of_name:  # later steps with the same left side only rewrite it
        if not any(index.is_Integer for index in of_name[0].left.args):  # it holds for every index
            return [_formula(of_name[0])]
        first: dict[sp.Basic, Step] = {}
        for step in of_name:
            first.setdefault(step.left, step)
        return [_formula(step) for step in first.values()]
    for step in steps:
        for mention in step.mentions:
            if isinstance(mention, sp.Eq) and getattr(mention.lhs, "name", None) == name:
                return [Formula("", *mention.args)]
    for step in steps:
        mentions = list(step.mentions)
        for text in re.split(r"(?<=\.) (?=[A-Z{])", step.text):
            own = tuple(mentions.pop(0) for _ in range(text.count("{}")))
            if name in names_used(own):
                return [Prose(text if text.endswith(".") else f"{text} ...", own)]
    return []


def _record(step: Step) -> Tree:
    write = Text()
    text = sentence(Prose(step.text, step.mentions), write)
    return Named((step.name,), {"name": step.name, "text": text, "left": write(step.left)})
