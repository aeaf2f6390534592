"""The tool by_parts: an integrand up to a total derivative, which drops out of every period."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_series

from symtba.balls.enclosures import agree, ball, sample
from symtba.balls.precision import isolated
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.any_ode.arguments import (
    functions_of,
    read_formula,
    read_variable,
    require_differentiable,
    require_one_symbol_a_name,
)
from symtba.exact.any_ode.field import Field, Fraction
from symtba.exact.any_ode.hermite import local_exponents, reduce_by_parts
from symtba.exact.any_ode.powers import OutsideError, Sorter, product, roots_out_of_denominators
from symtba.exact.any_ode.substitutions import Integrand, Substitution, bases, by_angles, plain_substitution, step_of
from symtba.exact.any_ode.writing import Root, in_powers
from symtba.progress import progress_bar


class Certificate(NamedTuple):
    """The function g weight, whose derivative has been taken off. `in_y` writes a generator of g as a function of y."""

    g: Fraction
    weight: sp.Expr
    in_y: Callable[[sp.Expr], sp.Expr] = sp.S

    def derivative(self, y: sp.Symbol) -> acb:
        """Return its derivative at sample values. This takes sympy's derivatives, and none of the field's."""

        def with_slope(x: sp.Expr) -> acb_series:
            return acb_series([ball(x, sample), ball(x.diff(y), sample)], 2)

        field = self.g.field
        values = {x: with_slope(self.in_y(meaning)) for x, meaning in field.generators.meanings.items()}
        return (field.evaluate(self.g, values) * with_slope(self.weight))[1]


class _Reduced(NamedTuple):
    left: sp.Expr
    certificates: list[Certificate]


def _total(parts: list[_Reduced]) -> _Reduced:
    return _Reduced(sp.Add(*(part.left for part in parts)), [x for part in parts for x in part.certificates])


def _confirm(expression: sp.Expr, reduced: _Reduced, y: sp.Symbol) -> None:
    """Stop unless the expression differs from what is left of it by the derivative of the certificates."""

    def sides() -> tuple[acb, acb]:
        removed = (certificate.derivative(y) for certificate in reduced.certificates if certificate.g)
        return ball(expression, sample), sum(removed, ball(reduced.left, sample))

    if not agree(sides):
        raise ConvergenceError("by_parts could not confirm that it dropped a derivative; this is a bug in symtba")


def _without_linear_derivatives(f: Fraction, roots: list[Root]) -> tuple[Fraction, Fraction]:
    """Remove from f times the roots each derivative of an undefined function that is the highest in a term, and linear.

    Such a term is z h(x), where z = x'. Up to lower derivatives it is a total derivative as far as h has an
    antiderivative by x, and Hermite's reduction finds how far that is. Return the certificate, and what is left.
    """
    field = f.field
    exponents = local_exponents(field, [(root.base, root.exponent) for root in roots])
    log_slope = field.sum(field.lift(root.exponent) * field.derive(root.base) / root.base for root in roots)
    chains = field.generators.derivatives.values()
    lower = {z: x for chain in chains for x, z in pairwise(chain)}
    orders = {x: k for chain in chains for k, x in enumerate(chain)}
    rising = sorted(orders, key=orders.__getitem__)
    certificate = []
    for z in filter(lower.__contains__, reversed(rising)):
        higher = rising[rising.index(lower[z]) + 1 :]
        if field.holding([*exponents, *f.below], *higher):
            continue
        linear = field.sum(h for monomial, h in field.by_monomials(f, higher) if monomial == {z: 1})
        g, _ = reduce_by_parts(linear, exponents, lower[z])
        f = (f - field.derive(g) - g * log_slope).cancelled()
        certificate.append(g)
    return field.sum(certificate), f


def _with_functions(expression: sp.Expr, y: sp.Symbol) -> _Reduced:
    terms = Sorter(lambda base, exponent: not exponent.is_Integer and bool(functions_of(base, y)))(expression)
    reduced = []
    for weight, rational in terms.items():
        field = Field([rational, *(part for power in weight for part in power)], y, depth=1)
        _require_independent(field, y)
        powers = sorted(weight, key=sp.default_sort_key)
        roots = [Root(base, field.lift(base), exponent) for base, exponent in powers]
        if any(root.exponent.has(y) or not root.base for root in roots):
            raise InputError(f"cannot reduce {quote(product(weight))}; take constant powers of what is not zero")
        certificate, left = _without_linear_derivatives(field.lift(rational).cancelled(), roots)
        reduced.append(_Reduced(in_powers(left, roots), [Certificate(certificate, product(weight))]))
    return _total(reduced)


def _require_independent(field: Field, y: sp.Symbol) -> None:
    """Refuse a function of an undefined function, as exp(V) is."""
    plain = {x for chain in field.generators.derivatives.values() for x in chain}
    for symbol, meaning in field.generators.meanings.items():
        if symbol not in plain and functions_of(meaning, y):
            raise InputError(f"cannot reduce {quote(meaning)}; name it anew, as an undefined function of {y}")


def _by_substitution(expression: sp.Expr, substitution: Substitution) -> _Reduced:
    integrand = Integrand(expression, substitution, step_of(substitution, bases(expression, substitution.y)))
    field = integrand.field
    terms, certificates = [], []
    dy_dx = 1 / substitution.power(integrand.step).diff(substitution.y)
    for term in integrand.terms:
        certificate, left = reduce_by_parts(term.f, local_exponents(field, integrand.weight(term)), integrand.x)
        weight = product(term.written) * integrand.weight_in_y(term.in_x)
        certificates.append(Certificate(certificate, weight * dy_dx, integrand.in_y))
        for monomial, coefficient in field.by_monomials(left, [integrand.x]):
            power = field.generators.meanings[integrand.x] ** monomial.get(integrand.x, 0)
            factors = (integrand.in_y(factor) for factor in (power, *field.written(coefficient)))
            terms.append(sp.Mul(weight, *factors))
    return _Reduced(sp.Add(*terms), certificates)


def _without_functions(expression: sp.Expr, y: sp.Symbol) -> _Reduced:
    for substitution in by_angles(expression, y):
        try:
            return _by_substitution(expression, substitution)
        except OutsideError:
            continue
    try:
        return _by_substitution(expression, plain_substitution(expression, y))
    except OutsideError:
        if not expression.is_Add:
            raise
    return _total([_without_functions(term, y) for term in expression.args])


def _apart(expression: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Return the terms that hold undefined functions of y, and the others."""
    general, explicit = sp.sift(sp.Add.make_args(expression), lambda term: bool(functions_of(term, y)), binary=True)
    return sp.Add(*general), sp.Add(*explicit)


@isolated
def by_parts(expression: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """Reduce an integrand up to a total derivative, to as few independent integrals as can be.

    What is dropped is the derivative of a function with the same roots as the integrand. So the integral around any
    closed cycle stays the same. An integral between two points does not, unless its boundary terms vanish.

    Args:
        expression: a sum of rational functions times powers. They are functions of y, or of one exponential, or of
            the sine and cosine of one angle, or of undefined functions such as V(y) and their derivatives.
            Symbols stand for generic values. A float is read as an exact fraction.
        y: the variable of integration.

    Returns:
        The reduced integrand, with its roots as they were written. It has one term for each integral that is left.
        Of undefined functions, no term holds its highest derivative linearly, unless that term has a residue.

    Raises:
        InputError: if the expression is of another kind, or too large.
        ConvergenceError: if what it dropped is not the derivative of its certificate, which it tests at sample values.

    >>> y, E = sp.symbols("y E")
    >>> by_parts((y**4 - E) ** sp.Rational(-3, 2), y)
    -1/(2*E*sqrt(-E + y**4))
    >>> V = sp.Function("V")(y)
    >>> by_parts(V.diff(y, 2) / sp.sqrt(V), y)
    Derivative(V(y), y)**2/(2*V(y)**(3/2))
    """
    expression, y = read_formula(expression, "the integrand"), read_variable(y)
    require_one_symbol_a_name(expression, y)
    require_differentiable(expression, y)
    with progress_bar():
        general, explicit = _apart(roots_out_of_denominators(expression, y), y)
        first = _with_functions(general, y)
        with_functions, left_over = _apart(first.left, y)
        reduced = _total([first._replace(left=with_functions), _without_functions(explicit + left_over, y)])
    _confirm(expression, reduced, y)
    return reduced.left
