"""The steps of the derivations."""

from collections.abc import Iterator

from symtba.exact.derivation import TOPICS, Derivation
from symtba.exact.derivation.steps import Step
from symtba.export.blocks import Block, Formula, Heading, Prose, sentence
from symtba.export.formulas.line import Text
from symtba.export.views import Named, Tree, View, formulas
from symtba.export.views.boundary import boundary_table, undefined


class DerivationView(View[Derivation]):
    def blocks(self) -> Iterator[Block]:
        for topic in self.result.topics:
            yield from self.section(topic)

    def section(self, topic: str) -> Iterator[Block]:
        yield Heading(TOPICS[topic][0])
        for step in self.result.topics[topic]:
            if step.text:
                yield Prose(step.text, step.mentions)
            right = step.right if step._short is None else step._short
            relation = step.relation.replace("==", "=")
            number = self.result.numbers.get(step.name)
            label, remark = step.name.replace("_", "-"), "quoted" if step.quoted else ""
            yield Formula(label, step.left, right, relation, number, path=(step.name,), remark=remark)
        if any(step.quoted for step in self.result.topics[topic]):
            yield Prose("A formula that is marked as quoted is not derived here; it is tested against the solvers.")
        if topic == "boundary" and (roots := self.result.roots):
            yield boundary_table(roots)
            yield from undefined([a for a in range(1, len(roots)) if f"C_{a}" not in self.result.numbers])

    def data(self) -> Tree:
        topics = {topic: [*map(_record, steps)] for topic, steps in self.result.topics.items()}
        roots = self.fields("roots") if self.result.roots else {}
        quoted = tuple(step.name for steps in self.result.topics.values() for step in steps if step.quoted)
        found = formulas(self.result.formulas, self.result.numbers)
        return {"topics": topics, "formulas": found, "quoted": quoted} | roots


def _record(step: Step) -> Tree:
    write = Text()
    text = sentence(Prose(step.text, step.mentions), write)
    return Named((step.name,), {"name": step.name, "text": text, "left": write(step.left)})
