"""NAME=VALUE words, however the shell and the user have cut them up."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import click

from symtba.errors import InputError, quote

_EQUALS = r"[=\uff1d\u2192]|->"
_MINUS = r"\-\u2212\u2013\u2014"
_TOPIC = r"[A-Za-z][A-Za-z_-]{2,}"
# A name, with any subscript and power (p_{2}, P**3, P^(r+1)), up to its equals sign.
_NAME = re.compile(r"(?<![^\s,;$])(\\?[^\W\d][\w\\{}\u0304]*(?:\s*(?:\^|\*\*)\s*(?:[({][\w+ ]*[)}]|\w+))?)\s*=")


def _is_option(word: str) -> bool:
    """Tell whether a word is an option. The -1/2 of `p2 = -1/2` is none, nor is the arrow of a rule."""
    return bool(re.match(r"-([-o]|h$)", word))


def _starts_a_setting(word: str, following: str) -> bool:
    return bool(re.search(_EQUALS, word) or re.match(rf"\s*(?:{_EQUALS})", following))


def _flag(word: str, known: Collection[str], unknown: Callable[[str], InputError]) -> str | None:
    """Return the option that a word names, if it looks like one."""
    name = word.partition("=")[0]
    one_dash = re.fullmatch(rf"[{_MINUS}][A-Za-z]+", name) and f"--{name[1:]}" in known  # and not -o with "rder"
    if one_dash or (name.startswith("--") and name not in known):
        raise unknown(name)
    return None if not _is_option(word) else name if name.startswith("--") else word[:2]


def _require_unsigned(word: str, before: str) -> None:
    """Refuse a -1 after a whole value, as it is more likely a point without its --theta than a term to subtract."""
    value = re.split(_EQUALS, before)[-1].strip()
    goes_on = re.search(rf"(^|[+*/^,;:{_MINUS}])$", value) or len(re.findall("[([{]", value)) > len(
        re.findall(r"[)\]}]", value)
    )
    if not goes_on and re.match(rf"[+{_MINUS}][^\s>/+{_MINUS}]", word):
        raise InputError(
            f"{quote(word)} stands alone after {quote(value)} and is no option; leave out the space if it belongs to "
            "that value, or put its option before it, as in --theta -1"
        )


def arranged(
    words: Sequence[str], known: Mapping[str, click.Option], unknown: Callable[[str], InputError]
) -> list[str]:
    """Return the words as click should see them: options, each with its value, and then the rest.

    An option ends the setting before it, so a stray word behind it never joins that setting's value.
    Behind --theta such words are more points.
    """
    options: list[str] = []
    rest: list[str] = []
    queue, last_option, values = list(words), "", dict[click.Option, str]()
    while queue and (word := queue.pop(0)) != "--":
        following = queue[0] if queue else ""
        if flag := _flag(word, known, unknown):
            option, last_option = known[flag], flag
            if word != flag or option.is_flag:
                typed = [word]
            elif queue:
                typed = [word, queue.pop(0)]
            else:
                return [*options, word]  # click names the missing value
            value = typed[-1].removeprefix(f"{flag}=")
            if not option.multiple and values.setdefault(option, value) != value:
                raise InputError(f"{flag} is given twice; keep one value")
            options += typed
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


def take_topics(words: Sequence[str]) -> tuple[list[str] | None, tuple[str, ...]]:
    """Return the bare words that are neither names nor values, and the other words."""
    topics, others = list[str](), list[str]()
    for i, word in enumerate(words):
        before, after = "".join(others).rstrip(), "".join(words[i + 1 :]).lstrip()
        is_bare = re.fullmatch(rf"{_TOPIC}(,{_TOPIC})*,?", word) and not after.startswith("=")
        (topics if is_bare and not before.endswith(tuple("=,+-*/")) else others).append(word)
    return topics or None, tuple(others)


def _as_settings(text: str) -> str:
    """Remove the invisible marks of pasting, and turn Mathematica's {p2 -> 1/2, P -> 1/3} into p2=1/2, P=1/3."""
    text = re.sub(_EQUALS, "=", re.sub("[\u200b\ufeff]", "", text))
    characters, opened = list(text), []
    for position, character in enumerate(text):
        if character == "{":
            opened.append(position)
        elif character == "}" and opened and "=" in text[(start := opened.pop()) : position]:
            characters[start] = characters[position] = " "
    return "".join(characters)


def pairs(words: Sequence[str]) -> list[tuple[str, str]]:
    """Return the names with their values."""
    for position, word in enumerate(words):
        _require_unsigned(word, " ".join(words[:position]))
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
