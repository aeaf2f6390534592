"""The examples in the docstrings, the manual, the derivations and the notebooks run, and show what they claim."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex

import nbclient
import nbformat
import pytest
from support import ROOT, slowly, with_slow

import symtba
from symtba.exact.derivation import TOPICS

PAGES = [ROOT / "README.md", ROOT / "derivations" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LONG_PAGES = [ROOT / "docs" / "guide.md", ROOT / "docs" / "own-equation.md"]
SCRIPTS = sorted((ROOT / "derivations").glob("*.py"))
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
WRITTEN = runpy.run_path(ROOT / "derivations" / "make_tables.py")["FILES"]


def name(path):
    return str(path.relative_to(ROOT))


def test_docstrings():
    found = pkgutil.walk_packages(symtba.__path__, "symtba.")
    modules = [symtba, *(importlib.import_module(m.name) for m in found if m.name != "symtba.__main__")]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


@pytest.mark.parametrize("page", with_slow(PAGES, *LONG_PAGES), ids=name)
def test_manual(page, cli, tmp_path, monkeypatch):
    """Python examples are doctests. In a console block, `...` stands for output that is left out."""
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    python = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for example in block.split("$ symtba ")[1:]:
            command, _, shown = example.partition("\n")
            status, out, err = cli(shlex.split(command))
            assert (status != 0) == shown.startswith("symtba: "), (command, err)
            pattern = ".*".join(map(re.escape, re.split(r"^ *\.\.\.\n", shown or "...\n", flags=re.MULTILINE)))
            assert re.fullmatch(pattern, out + err, re.DOTALL), f"{command}\n{out}{err}"
    for link in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize(
    "command", re.findall(r"^\| `symtba (.*?)`", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
)
@pytest.mark.slow
def test_the_readmes_table_of_commands(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli(command)
    assert (status, err) == (0, "")
    assert out or list(tmp_path.iterdir())


@pytest.mark.parametrize("script", [path for path in SCRIPTS if path.name != "make_tables.py"], ids=name)
def test_derivations(script, capsys):
    assert "\nassert " in script.read_text().replace("    ", "")
    runpy.run_path(script)
    assert " = " in capsys.readouterr().out


@pytest.mark.parametrize("file", [x if "tables/" in x or "ceff" in x else slowly(x)[0] for x in WRITTEN])
def test_the_written_tables_and_topics_are_current(file):
    assert (ROOT / "derivations" / file).read_text(encoding="utf-8") == WRITTEN[file](), "run make_tables.py"


def test_every_topic_has_its_page():
    assert {path.stem for path in (ROOT / "derivations" / "topics").iterdir()} == set(TOPICS)


def outputs(notebook):
    """All that the cells show, but for the pixels of a figure, which depend on the fonts."""
    found = []
    for x in (x for cell in notebook.cells for x in cell.get("outputs", [])):
        data = x.get("data", {"text": x.get("text")})
        found.append("a figure" if "image/png" in data else dict(data))
    return found


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name)
@pytest.mark.slow
def test_notebooks(path):
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    nbclient.NotebookClient(fresh, timeout=300, coalesce_streams=True).execute()
    assert outputs(stored) == outputs(fresh), "execute the notebook anew"
    assert "a figure" in outputs(stored)
    assert stored.cells[-1].source.startswith("## What we have learnt")
