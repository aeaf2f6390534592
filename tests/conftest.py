import os
from typing import NamedTuple

import pytest
from hypothesis import settings

os.environ.pop("SYMTBA_MINUTES", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run on every core
pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, on one string cut at its spaces or on a list of words."""
    from symtba.cli import run

    def call(words):
        status = run(words.split() if isinstance(words, str) else [str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def refusal(cli):
    """The one line with which a command is refused."""

    def call(words):
        status, out, err = cli(words)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    return call
