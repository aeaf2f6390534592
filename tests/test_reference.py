"""`help` is enough to use every public function and result."""

import ast
import inspect
import re
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import get_args, get_type_hints

import pytest
from support import ROOT

import symtba
from symtba import results

PUBLIC = [getattr(symtba, name) for name in symtba.__all__]
FUNCTIONS = [x for x in PUBLIC if inspect.isfunction(x)]
CLASSES = [symtba.Mathieu, symtba.Number, *(getattr(results, name) for name in results.__all__)]


def entries(thing, section):
    """The names that a section of its docstring describes."""
    found = re.search(rf"^{section}:\n((?:    .*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return set(re.findall(r"^    (\w+): \S", found[1], re.MULTILINE)) if found else set()


def attributes(kind):
    stored = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    computed = [name for name, x in vars(kind).items() if isinstance(x, property | cached_property)]
    return {name for name in (*stored, *computed) if not name.startswith("_")}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda x: x.__name__)
def test_a_function_says_what_it_takes_returns_and_raises(function):
    assert entries(function, "Args") == set(inspect.signature(function).parameters)
    assert "InputError" in entries(function, "Raises")
    assert "\nReturns:\n" in inspect.getdoc(function) and "\n>>> " in inspect.getdoc(function)


@pytest.mark.parametrize("kind", CLASSES, ids=lambda x: x.__name__)
def test_a_class_describes_each_public_field(kind):
    assert entries(kind, "Attributes") == attributes(kind)


def test_a_field_without_a_description_would_be_found():
    class Larger(results.ODEPoint):
        extra = property(lambda self: 1)

    assert attributes(Larger) - entries(Larger, "Attributes") == {"extra"}


def test_every_class_that_a_user_can_meet_is_exported():
    def classes(hint):
        own = {hint} if inspect.isclass(hint) and is_dataclass(hint) else set()
        return own.union(*map(classes, get_args(hint)))

    hints = [get_type_hints(f)["return"] for f in FUNCTIONS if f is not symtba.plot]
    hints += [hint for kind in CLASSES for name, hint in get_type_hints(kind).items() if not name.startswith("_")]
    assert set().union(*map(classes, hints)) == set(CLASSES) - {symtba.Number}
    assert symtba.results is results


def test_no_docstring_starts_with_a_pronoun():
    for path in (ROOT / "symtba").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                assert not re.match(r"(This|These|Those|It|Its) ", ast.get_docstring(node) or ""), path
