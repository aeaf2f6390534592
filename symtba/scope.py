"""Which equations each command takes. The refusals and the manual's table both follow from this one list."""

from typing import NamedTuple

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, require_equation
from symtba.errors import InputError


class Scope(NamedTuple):
    """Whether something takes r = any, a coupling b other than 1, and flavours."""

    any_rank: bool
    coupling: bool
    flavours: bool


COMMANDS = {
    "wkb": Scope(any_rank=True, coupling=True, flavours=True),
    "riccati": Scope(any_rank=True, coupling=True, flavours=True),
    "derive": Scope(any_rank=True, coupling=True, flavours=True),
    "check": Scope(any_rank=True, coupling=True, flavours=True),
    "report": Scope(any_rank=True, coupling=True, flavours=True),
    "ode": Scope(any_rank=False, coupling=True, flavours=True),
    "floquet": Scope(any_rank=False, coupling=False, flavours=True),
    "instantons": Scope(any_rank=True, coupling=False, flavours=True),
    "tba": Scope(any_rank=False, coupling=True, flavours=False),
    "periods": Scope(any_rank=True, coupling=False, flavours=False),
    "bps": Scope(any_rank=False, coupling=False, flavours=False),
    "charges": Scope(any_rank=False, coupling=True, flavours=False),
    "spectrum": Scope(any_rank=False, coupling=True, flavours=False),
    "toda": Scope(any_rank=False, coupling=False, flavours=False),
    "borel": Scope(any_rank=False, coupling=True, flavours=False),
}
# The topics of derive take any r and any b, and no flavours, but for these.
_AT_UNIT_COUPLING = "wronskians", "baxter", "periods", "zeros", "bps", "toda"
_TOPICS = dict.fromkeys(_AT_UNIT_COUPLING, Scope(any_rank=True, coupling=False, flavours=False))
_TOPICS["flavours"] = Scope(any_rank=True, coupling=False, flavours=True)
_OTHER_TOPICS = Scope(any_rank=True, coupling=True, flavours=False)
_FOR_YOUR_OWN = dict.fromkeys(("periods", "borel"), "voros(riccati(ode), ...), or picard_fuchs")
_FOR_YOUR_OWN |= {"ode": "subdominant(ode, ...)", "spectrum": "eigenvalues(ode, E)", "check": "check(riccati(ode))"}


def _obstacle(name: str, scope: Scope, equation: Mathieu) -> str:
    """Return why the equation is not taken, or nothing if it is."""
    if equation.masses and name == "tba":
        return "tba takes no flavours; check tests the TBA of one flavour, and derive flavours writes it out"
    if equation.masses and not scope.flavours:
        takers = [command.replace("derive", "derive flavours") for command, x in COMMANDS.items() if x.flavours]
        return f"{name} takes no flavours; leave Nf out, or use {', '.join(takers[:-1])} or {takers[-1]}"
    if equation.b != 1 and not scope.coupling:
        return f"{name} needs b = 1, where the potential is periodic in i*y; leave b out"
    if has_any_rank(equation) and not scope.any_rank:
        formulas = f", or use derive {name} for any rank" if name in _TOPICS else ""
        return f"{name} needs a number for r; give one, as in r=2{formulas}"
    return ""


def require_scope(command: str, equation: Mathieu) -> None:
    """Refuse an equation that the command does not take."""
    if command in _FOR_YOUR_OWN and (isinstance(equation, sp.Basic) or hasattr(equation, "curve")):
        raise InputError(f"{command} is for a Mathieu equation; for your own use {_FOR_YOUR_OWN[command]}")
    require_equation(equation)
    if obstacle := _obstacle(command, COMMANDS[command], equation):
        raise InputError(obstacle)


def topic_obstacle(topic: str, equation: Mathieu) -> str:
    """Return why this topic of derive is not about the equation, or nothing if it is."""
    if topic == "flavours" and not equation.masses:
        return "the topic flavours needs their number; give it as in Nf=2"
    return _obstacle(f"the topic {topic}", _TOPICS.get(topic, _OTHER_TOPICS), equation)
