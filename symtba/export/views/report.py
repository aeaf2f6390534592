"""The other views in the order of a paper."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.periods import DERIVED_ORDER
from symtba.export.blocks import Block, Formula, Heading, Prose
from symtba.export.notes import Caveat, Definition
from symtba.export.tree import Tree
from symtba.export.views.derivation import DerivationView
from symtba.export.views.periods import PeriodsView
from symtba.export.views.view import View, view_of
from symtba.export.views.wkb import WKBView
from symtba.report import Report

n, a = sp.symbols("n a")


def _as_a_sentence(blocks: Iterator[Block]) -> Iterator[Block]:
    """Put a comma after each formula of a list, and a full stop after the last one that is shown."""
    listed = list(blocks)
    last = max((i for i, x in enumerate(listed) if isinstance(x, Formula) and x.unasked is not False), default=0)
    for place, block in enumerate(listed):
        yield block._replace(end="." if place == last else ",") if isinstance(block, Formula) else block


class ReportView(View[Report]):
    whole_document = True
    context = "order", "node", "explicit", "digits", "passed", "samples", "quoted"
    containers = "formulas", "topics", "rows"

    def _parts(self) -> Iterator[View]:
        report = self.result
        parts = report.derivation, report.riccati, report.wkb, report.instantons, report.periods, report.check
        return map(view_of, filter(None, parts))

    def caveats(self) -> Iterator[Caveat]:
        for part in self._parts():
            yield from part.caveats()
        if not self.result.check:
            text = "These formulas were not checked here; the command check does that, or says why it cannot."
            yield Caveat("not checked", Prose(text))

    def definitions(self) -> Iterator[Definition]:
        """The document introduces each symbol in its place, so only a selection needs them."""
        for part in self._parts():
            yield from (x._replace(on_the_page=True) for x in part.definitions())

    def blocks(self) -> Iterator[Block]:
        report = self.result
        sequels = {"integrals": [self._wkb], "baxter": [self._instantons], "periods": [self._periods]}
        sequels["flavours"] = [self._riccati, self._wkb, self._instantons]
        # A report that an earlier release stored has no topic riccati.
        sequels["riccati" if "riccati" in report.derivation.topics else "asymptotics"] = [self._riccati]
        for topic in report.derivation.topics:
            yield from DerivationView(report.derivation).section(topic)
            for sequel in sequels.get(topic, ()):
                yield from sequel()
        yield Heading("Numerical check")
        if report.check:
            yield from view_of(report.check).blocks()

    def _riccati(self) -> Iterator[Block]:
        if series := self.result.riccati:
            yield Heading("The terms of the WKB series")
            text = "The logarithmic derivative of {} is the sum of the terms {}. Up to {} these have"
            yield Prose(text, (nt.psi(y), sp.exp(-n * theta) * nt.S_n(n), sp.Eq(n, series.order)))
            yield from _as_a_sentence(view_of(series).blocks())

    def _wkb(self) -> Iterator[Block]:
        yield Heading("The WKB coefficients")
        mentions = sp.exp(-n * theta), -nt.log_Q_at(a, theta), nt.epsilon_at(a, theta), nt.q_n(a, n), nt.m_n(a, n)
        yield Prose("The coefficients of {} in {} and {} are {} and {}. At the first node,", mentions)
        yield from _as_a_sentence(WKBView(self.result.wkb).coefficients())

    def _instantons(self) -> Iterator[Block]:
        if self.result.instantons:
            yield Heading("The instanton series")
            yield from view_of(self.result.instantons).blocks()

    def _periods(self) -> Iterator[Block]:
        if self.result.periods:
            yield Prose("The next operator is")
            yield from _as_a_sentence(PeriodsView(self.result.periods).operators(known=DERIVED_ORDER))

    def data(self) -> Tree:
        report, tree = self.result, Tree()
        for part in filter(None, (report.derivation, report.riccati, report.wkb, report.check)):
            tree |= view_of(part).data()
        if report.instantons:  # apart, as it has an order and symbols of its own
            tree["instantons"] = {key: x for key, x in view_of(report.instantons).data().items() if key != "order"}
        if report.periods:
            tree["periods"] = view_of(report.periods).data()
        return tree
