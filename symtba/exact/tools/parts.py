"""The tool by_parts: an integrand up to a total derivative, which drops out of every period."""

from itertools import pairwise

import sympy as sp

from symtba.balls.precision import isolated
from symtba.errors import InputError, quote
from symtba.exact.tools.arguments import functions_of, read_formula, read_variable, require_one_symbol_a_name
from symtba.exact.tools.charts import Chart, Integrand, angle_charts, bases, plain_chart, step_of
from symtba.exact.tools.field import Field, Fraction
from symtba.exact.tools.hermite import local_exponents, reduce_by_parts
from symtba.exact.tools.powers import OutsideError, Sorter, product
from symtba.exact.tools.writing import Root, in_powers
from symtba.progress import progress_bar


def _without_linear_derivatives(f: Fraction, roots: list[Root]) -> Fraction:
    """Remove from f times the roots each derivative of an undefined function that is the highest in a term, and linear.

    Such a term is z h(x), where z = x'. Up to lower derivatives it is a total derivative as far as h has an
    antiderivative by x, and Hermite's reduction finds how far that is.
    """
    field = f.field
    exponents = local_exponents(field, [(root.base, root.exponent) for root in roots])
    log_slope = field.sum(field.lift(root.exponent) * field.derive(root.base) / root.base for root in roots)
    chains = field.generators.derivatives.values()
    lower = {z: x for chain in chains for x, z in pairwise(chain)}
    orders = {x: k for chain in chains for k, x in enumerate(chain)}
    rising = sorted(orders, key=orders.__getitem__)
    for z in filter(lower.__contains__, reversed(rising)):
        higher = rising[rising.index(lower[z]) + 1 :]
        if field.holding([*exponents, *f.below], *higher):
            continue
        linear = field.sum(h for monomial, h in field.by_monomials(f, higher) if monomial == {z: 1})
        g, _ = reduce_by_parts(linear, exponents, lower[z])
        f = (f - field.derive(g) - g * log_slope).cancelled()
    return f


def _with_functions(expression: sp.Expr, y: sp.Symbol) -> sp.Expr:
    terms = Sorter(lambda base, exponent: not exponent.is_Integer and bool(functions_of(base, y)))(expression)
    reduced = []
    for weight, rational in terms.items():
        field = Field([rational, *(part for power in weight for part in power)], y, depth=1)
        _require_independent(field, y)
        powers = sorted(weight, key=sp.default_sort_key)
        roots = [Root(base, field.lift(base), exponent) for base, exponent in powers]
        if any(root.exponent.has(y) or not root.base for root in roots):
            raise InputError(f"cannot reduce {quote(product(weight))}; take constant powers of what is not zero")
        reduced.append(in_powers(_without_linear_derivatives(field.lift(rational).cancelled(), roots), roots))
    return sp.Add(*reduced)


def _require_independent(field: Field, y: sp.Symbol) -> None:
    """Refuse a function of an undefined function, as exp(V) is."""
    plain = {x for chain in field.generators.derivatives.values() for x in chain}
    for symbol, meaning in field.generators.meanings.items():
        if symbol not in plain and functions_of(meaning, y):
            raise InputError(f"cannot reduce {quote(meaning)}; name it anew, as an undefined function of {y}")


def _in_chart(expression: sp.Expr, chart: Chart) -> sp.Expr:
    integrand = Integrand(expression, chart, step_of(chart, bases(expression, chart.y)))
    field = integrand.field
    terms = []
    for term in integrand.terms:
        _, left = reduce_by_parts(term.f, local_exponents(field, integrand.weight(term)), integrand.x)
        for monomial, coefficient in field.by_monomials(left, [integrand.x]):
            power = field.generators.meanings[integrand.x] ** monomial.get(integrand.x, 0)
            factors = (integrand.in_y(factor) for factor in (power, *field.written(coefficient)))
            terms.append(sp.Mul(product(term.written), integrand.weight_in_y(term.in_x), *factors))
    return sp.Add(*terms)


def _without_functions(expression: sp.Expr, y: sp.Symbol) -> sp.Expr:
    for chart in angle_charts(expression, y):
        try:
            return _in_chart(expression, chart)
        except OutsideError:
            continue
    try:
        return _in_chart(expression, plain_chart(expression, y))
    except OutsideError:
        if not expression.is_Add:
            raise
    return sp.Add(*(_without_functions(term, y) for term in expression.args))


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

    >>> y, E = sp.symbols("y E")
    >>> by_parts((y**4 - E) ** sp.Rational(-3, 2), y)
    -1/(2*E*sqrt(-E + y**4))
    >>> V = sp.Function("V")(y)
    >>> by_parts(V.diff(y, 2) / sp.sqrt(V), y)
    Derivative(V(y), y)**2/(2*V(y)**(3/2))
    """
    expression, y = read_formula(expression, "the integrand"), read_variable(y)
    require_one_symbol_a_name(expression, y)
    with progress_bar():
        general, explicit = _apart(expression, y)
        reduced, left_over = _apart(_with_functions(general, y), y)
        return reduced + _without_functions(explicit + left_over, y)
