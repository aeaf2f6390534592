"""NAME=VALUE words, however the shell and the user have cut them up."""

import re
from collections.abc import Sequence

from symtba.errors import InputError, quote

# A name, with any subscript and power (p_{2}, P**3, P^(r+1)), up to its equals sign.
_NAME = re.compile(r"(?<![^\s,;$])(\\?[^\W\d][\w\\{}\u0304]*(?:\s*(?:\^|\*\*)\s*(?:[({][\w+ ]*[)}]|\w+))?)\s*[=\uff1d]")


def shield_negatives(words: Sequence[str]) -> list[str]:
    """Keep the -1/2 of `p2 = -1/2` from being read as an option."""
    return [
        " " + word if re.match(r"-(?![-o]|h$)", word) and before not in ("-o", "--output", "--plot") else word
        for before, word in zip(["", *words], words)
    ]


def take_topic(words: Sequence[str]) -> tuple[str | None, tuple[str, ...]]:
    """The first bare word that is neither a name nor a value, and the other words."""
    for i, word in enumerate(words):
        before, after = "".join(words[:i]).rstrip(), "".join(words[i + 1 :]).lstrip()
        if re.fullmatch(r"[A-Za-z_-]{3,}", word) and not before.endswith(tuple("=,+-*/")) and not after.startswith("="):
            return word, (*words[:i], *words[i + 1 :])
    return None, tuple(words)


def pairs(words: Sequence[str]) -> list[tuple[str, str]]:
    """The names with their values."""
    before, *parts = _NAME.split(re.sub("[\u200b\ufeff]", "", " ".join(words)))  # invisible, from pasting
    if before.strip(" $"):
        raise InputError(f"{quote(before.strip())} is not of the form NAME=VALUE; write it as in r=2 p2=1/2")
    found = [(name, value.strip().rstrip(",;")) for name, value in zip(parts[::2], parts[1::2])]
    for name, value in found:
        if not value:
            raise InputError(f"{quote(name)} has no value; write it as in {name}=1/2")
    # The shell expands roots={1,0,-1} to roots=1 roots=0 roots=-1.
    roots = [value for name, value in found if name == "roots"]
    if len(roots) > 1 and not any("," in value for value in roots):
        found = [pair for pair in found if pair[0] != "roots"] + [("roots", ",".join(roots))]
    return found
