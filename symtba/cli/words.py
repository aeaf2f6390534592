"""NAME=VALUE words, however the shell and the user have cut them up."""

import re
from collections.abc import Collection, Sequence

from symtba.errors import InputError, quote

_EQUALS = r"[=\uff1d\u2192]|->"
_TOPIC = r"[A-Za-z][A-Za-z_-]{2,}"
# A name, with any subscript and power (p_{2}, P**3, P^(r+1)), up to its equals sign.
_NAME = re.compile(r"(?<![^\s,;$])(\\?[^\W\d][\w\\{}\u0304]*(?:\s*(?:\^|\*\*)\s*(?:[({][\w+ ]*[)}]|\w+))?)\s*=")


def _is_option(word: str) -> bool:
    """The -1/2 of `p2 = -1/2` is none, nor is the arrow of a rule."""
    return bool(re.match(r"-([-o]|h$)", word))


def _starts_a_setting(word: str, following: str) -> bool:
    return bool(re.search(_EQUALS, word) or re.match(rf"\s*(?:{_EQUALS})", following))


def arranged(words: Sequence[str], with_value: Collection[str]) -> list[str]:
    """The words as click should see them: options, each with its value, and then the rest.

    An option ends the setting before it, so a stray word behind it never joins that setting's value.
    Behind --theta such words are more points.
    """
    options: list[str] = []
    rest: list[str] = []
    queue, last_option = list(words), ""
    while queue and (word := queue.pop(0)) != "--":
        following = queue[0] if queue else ""
        if _is_option(word):
            last_option = word.partition("=")[0]
            if word in with_value and not queue:
                return [*options, word]  # click names the missing value
            options += [word, queue.pop(0)] if word in with_value else [word]
        elif not (last_option and word.strip()) or _starts_a_setting(word, following):
            rest.append(word)
            last_option = ""
        elif last_option == "--theta" and not re.match(r"[+*/^]|-$", word):
            options += ["--theta", word]
        elif re.fullmatch(_TOPIC, word):
            rest.insert(0, word)
        else:
            raise InputError(f"{quote(word)} after {quote(last_option)} belongs nowhere; quote a value with spaces")
    return [*options, "--", *rest, *queue]


def take_topic(words: Sequence[str]) -> tuple[str | None, tuple[str, ...]]:
    """The first bare word that is neither a name nor a value, and the other words."""
    for i, word in enumerate(words):
        before, after = "".join(words[:i]).rstrip(), "".join(words[i + 1 :]).lstrip()
        if re.fullmatch(_TOPIC, word) and not before.endswith(tuple("=,+-*/")) and not after.startswith("="):
            return word, (*words[:i], *words[i + 1 :])
    return None, tuple(words)


def _as_settings(text: str) -> str:
    """Without the invisible marks of pasting, and with Mathematica's {p2 -> 1/2, P -> 1/3} as p2=1/2, P=1/3."""
    text = re.sub(_EQUALS, "=", re.sub("[\u200b\ufeff]", "", text))
    characters, opened = list(text), []
    for position, character in enumerate(text):
        if character == "{":
            opened.append(position)
        elif character == "}" and opened and "=" in text[(start := opened.pop()) : position]:
            characters[start] = characters[position] = " "
    return "".join(characters)


def pairs(words: Sequence[str]) -> list[tuple[str, str]]:
    """The names with their values."""
    before, *parts = _NAME.split(_as_settings(" ".join(words)))
    if before.strip(" $"):
        raise InputError(f"{quote(before.strip())} is not of the form NAME=VALUE; write it as in r=2 p2=1/2")
    found = [(name, value.strip().rstrip(",; ")) for name, value in zip(parts[::2], parts[1::2])]
    for name, value in found:
        if not value:
            raise InputError(f"{quote(name)} has no value; write it as in {name}=1/2")
    # The shell expands roots={1,0,-1} to roots=1 roots=0 roots=-1.
    roots = [value for name, value in found if name == "roots"]
    if len(roots) > 1 and not any("," in value for value in roots):
        found = [pair for pair in found if pair[0] != "roots"] + [("roots", ",".join(roots))]
    return found
