"""The command line: read the arguments, call one library function, print."""

import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from symtba.cli.commands import commands
from symtba.cli.output import silence_stdout
from symtba.errors import ConvergenceError, InputError


class _Terminated(KeyboardInterrupt):
    """SIGTERM raises this, so that it ends the work as Ctrl-C does."""


def _terminate(*_: object) -> NoReturn:
    # `timeout` and batch systems signal the process and then its group. The second must not stop the writing.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise _Terminated


def run(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status.

    It is 0 for success, 1 if a check or a solver fell short, 2 for bad input, 130 for Ctrl-C, 141 for a closed pipe,
    and 143 for SIGTERM.
    """
    try:
        return commands.main(arguments, prog_name="symtba", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        return _complain(f"{' '.join(error.format_message().split())} See symtba --help.", 2)
    except InputError as error:
        return _complain(str(error), 2)
    except ConvergenceError as error:
        return _complain(str(error), 1)
    except MemoryError:
        return _complain("out of memory; lower the order or the digits", 1)
    except (click.Abort, KeyboardInterrupt) as error:
        if isinstance(error.__cause__ or error, _Terminated):
            return _complain("terminated", 143)
        return _complain("interrupted", 130)
    except OSError as error:  # a full disk or the like
        silence_stdout()
        return _complain(f"cannot write the output: {error.strerror}; send it elsewhere", 2)


def _complain(message: str, status: int) -> int:
    print(f"symtba: {message}", file=sys.stderr)
    return status


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, _terminate)
    sys.exit(run())
