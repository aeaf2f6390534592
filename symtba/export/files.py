"""Writing a file so that it is either complete or as it was."""

import os
import re
import secrets
import shutil
from pathlib import Path

from symtba.errors import InputError

_MOST_LINKS = 40


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """Return the open descriptor that a path such as /dev/stdout stands for, through any links."""
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        last = os.path.basename(name)
        if re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder) and last.isdecimal():
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def require_writable(path: str | os.PathLike[str]) -> None:
    """Fail before a long computation, not after it."""
    name = os.fspath(path)
    if not name or "\0" in name or name.endswith(os.sep) or os.path.isdir(name):
        raise InputError(f"cannot write {name!r}: that is not the name of a file; give one, as in out.tex")
    if _descriptor(name) is not None or (os.path.exists(name) and not os.path.isfile(name)):
        return
    folder = os.path.dirname(os.path.realpath(name))
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {name!r}: its folder does not exist; create it or choose another")
    if not os.access(folder, os.W_OK) or (os.path.exists(name) and not os.access(name, os.W_OK)):
        raise InputError(f"cannot write {name!r}: permission denied; choose another place")


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    require_writable(path)
    target = Path(os.path.realpath(path))  # through a link, which stays a link
    draft = target.with_name(f".symtba-{secrets.token_hex(6)}")
    try:
        if (descriptor := _descriptor(path)) is not None:  # opened anew or replaced, a log would lose its past
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(content)
            return
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
            Path(path).write_bytes(content)
            return
        try:
            with open(draft, "xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)!r}: {error.strerror}; choose another place") from None
