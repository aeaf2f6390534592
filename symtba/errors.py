"""The two ways in which a call can fail."""


class InputError(ValueError):
    """The request is malformed, outside the method's domain or over a limit. The command exits with 2."""


class ConvergenceError(ArithmeticError):
    """A solver fell short of the digits asked, or a derivation did not close. The command exits with 1."""


def quote(typed: object) -> str:
    """Return what the user typed, cut short and escaped so that a message stays one harmless line."""
    try:
        text = str(typed)
    except ValueError:  # Python refuses to print integers of thousands of digits
        return "a huge number"
    return repr(text if len(text) <= 40 else text[:37] + "...")
