"""The name under which 0.5.0 pickled the series of a user's equation."""

from symtba.exact.any_ode.series import ODESeries

__all__ = ["ODESeries"]
