"""The command line: read the arguments, call one library function, print."""

import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from symtba.cli.commands import commands
from symtba.cli.output import leave_the_terminal, silence_stdout
from symtba.errors import ConvergenceError, InputError
from symtba.signals import HANG_UP


class _Terminated(KeyboardInterrupt):
    """SIGTERM and SIGHUP raise this with their number, so that they end the work as Ctrl-C does."""


def _terminate(number: int, _: object) -> NoReturn:
    # `timeout`, batch systems and shells signal the process and then its group. The second must not stop the writing.
    for other in (signal.SIGTERM, *HANG_UP):
        signal.signal(other, signal.SIG_IGN)
    if number in HANG_UP:
        leave_the_terminal()
    raise _Terminated(number)


def run(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status.

    It is 0 for success, 1 if a check or a solver fell short, 2 for bad input, 129 for SIGHUP, 130 for Ctrl-C,
    141 for a closed pipe, and 143 for SIGTERM.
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
        if isinstance(cause := error.__cause__ or error, _Terminated):
            return _complain("terminated", 128 + cause.args[0])
        return _complain("interrupted", 130)
    except OSError as error:  # a full disk or the like
        silence_stdout()
        return _complain(f"cannot write the output: {error.strerror}; send it elsewhere", 2)


def _complain(message: str, status: int) -> int:
    print(f"symtba: {message}", file=sys.stderr)
    return status


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, _terminate)
    for number in HANG_UP:
        if signal.getsignal(number) != signal.SIG_IGN:  # under nohup the work goes on
            signal.signal(number, _terminate)
    sys.exit(run())
