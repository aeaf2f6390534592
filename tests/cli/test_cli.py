"""The command as a process: its streams, its files and its signals."""

import errno
import json
import os
import re
import signal
import subprocess
import sys

import pytest

import symtba
from symtba.cli.commands import commands

COMMAND = [sys.executable, "-m", "symtba"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs terminals, signals and links")


def process(*words, **environment):
    return subprocess.run([*COMMAND, *words], capture_output=True, env=os.environ | environment, check=False)


def test_version():
    assert process("--version").stdout.decode().split() == ["symtba", symtba.__version__]


def test_help_loads_no_mathematics():
    imported = process("--help", PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    assert "click" in imported
    assert not re.search(r"\b(sympy|numpy|scipy|flint|mpmath|rich|matplotlib)\b", imported)


@pytest.mark.parametrize("command", commands.commands)
@pytest.mark.slow
def test_help_shows_an_example_that_runs(cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(rf"^ +symtba ({command} .*)", cli(f"{command} --help").out, re.MULTILINE)
    assert example in cli("--help").out
    status, out, err = cli(example)
    assert (status, err) == (0, "")
    assert out or list(tmp_path.iterdir())


def test_the_format_follows_the_file(cli, tmp_path):
    for suffix, form in {"tex": "latex", "json": "json", "py": "python", "wl": "mathematica", "txt": "text"}.items():
        path = tmp_path / f"out.{suffix}"
        assert cli(["wkb", "r=1", "-o", path]) == (0, "", "")
        assert path.read_text() == cli(f"wkb r=1 --format {form}").out


@pytest.mark.parametrize("option", ["-o", "--plot"])
def test_a_missing_folder(cli, tmp_path, option):
    status, out, err = cli(["tba", "r=1", "P=1", option, tmp_path / "no" / "such.png"])
    assert (status, out) == (2, "")
    assert "folder does not exist" in err


@pytest.mark.parametrize("option", ["-o", "--plot"])
@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130)], ids=repr
)
def test_a_failed_write_keeps_the_old_file(cli, tmp_path, monkeypatch, option, fault, status):
    def fail(_):
        raise fault

    old = tmp_path / ("old.txt" if option == "-o" else "old.svg")
    old.write_text("precious")
    assert cli(["tba", "r=2", "p2=0", option, old]).status == 2
    monkeypatch.setattr(os, "fsync", fail)
    assert cli(["tba", "r=1", "P=1", option, old]).status == status
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "precious"


@posix
def test_a_link_stays_a_link_and_a_mode_a_mode(cli, tmp_path):
    target, link = tmp_path / "target.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    assert cli(["wkb", "r=1", "-o", link]).status == 0
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert "q" in json.loads(target.read_text())


def test_a_missing_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, err = cli(["tba", "r=1", "P=1", "--plot", tmp_path / "a.png"])
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "pip install matplotlib" in err


@posix
def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*COMMAND, "riccati", "r=3"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert child.stderr.read() == b""
        assert child.wait() == 141


@posix
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
@pytest.mark.slow
def test_a_descriptor_is_written_as_it_is(tmp_path, name):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    with log.open("a") as stream:
        subprocess.run([*COMMAND, "wkb", "r=1", "-o", name], stdout=stream, cwd=tmp_path, check=True)
    assert log.read_text() == f"earlier\n{symtba.wkb(symtba.Mathieu(1))}\n"


def test_each_of_several_files_gets_its_own_format(cli, tmp_path):
    status, out, _ = cli(["wkb", "r=1", "-o", tmp_path / "a.tex", "-o", tmp_path / "a.json", "-o", "-"])
    assert (status, out) == (0, cli("wkb r=1").out)
    assert (tmp_path / "a.tex").read_text() == cli("wkb r=1 --format latex").out
    assert (tmp_path / "a.json").read_text() == cli("wkb r=1 --format json").out


@pytest.mark.slow
def test_a_terminal_without_utf8():
    good, bad = (process("check", "r=1", value, PYTHONIOENCODING="ascii:strict") for value in ("P=½", "P=☃"))
    assert good.returncode == 0 and b"Passed" in good.stdout and good.stdout.isascii()
    assert bad.returncode == 2 and bad.stderr.count(b"\n") == 1


@posix
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_exits_cleanly(tmp_path):
    terminal, side = os.openpty()
    words = ["tba", "r=3", "p2=-2", "p3=-1", "P=1/2", "--digits", "120", "-o", tmp_path / "out.txt"]
    # A shell's background job inherits an ignored SIGINT.
    start = "import signal, symtba.cli; signal.signal(signal.SIGINT, signal.default_int_handler); symtba.cli.main()"
    with subprocess.Popen(
        [sys.executable, "-c", start, *words], stderr=side, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(side)
        with open(terminal, "rb", buffering=0) as screen:
            shown = b""
            while b"TBA" not in shown:
                shown += screen.read(4096)
            child.send_signal(signal.SIGINT)
            while b"symtba: interrupted" not in shown:
                shown += screen.read(4096)
            assert child.wait() == 130
    assert b"Traceback" not in shown
    assert b"\x1b[?25h" in shown  # the cursor is back
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_on_windows_is_quiet(cli, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    assert cli("wkb r=1").status == 0  # so that nothing is imported under the wrong platform
    monkeypatch.setattr("click.echo", fail)
    monkeypatch.setattr(os, "dup2", lambda *_: None)
    monkeypatch.setattr(sys.stdout, "fileno", lambda: 1)
    assert cli("wkb r=1").status == 2
    monkeypatch.setattr(sys, "platform", "win32")
    assert cli("wkb r=1") == (141, "", "")


@pytest.mark.parametrize("words", ["ode r=1 P=1/5 --theta 3 --digits 40", "wkb --help"])
def test_no_output_depends_on_the_terminal(cli, words):
    narrow = process(*words.split(), TERM="dumb", FORCE_COLOR="1", COLUMNS="30").stdout.decode()
    assert narrow.replace("\r", "") == cli(words).out
    assert "help" in words or re.search(r" 1\.2641081502418811291576547881\d{12}e-21 ", narrow)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("tba r=1 P=1 -1", "'-1' stands alone after '1'"),
        ("wkb r=2 p2=1/2 P=1/3 -e", "'-e' stands alone"),
        ("wkb r=1 P=1 +2i", "'+2i' stands alone"),
        ("wkb r=1 P=(1+i) −1", "stands alone"),
        ("wkb r=1 -- P=1 -1", "stands alone"),
        ("wkb r=1 --oder 5", "no option '--oder'; did you mean --order?"),
        ("wkb r=1 -order=5", "no option '-order'; did you mean --order?"),
        ("wkb r=1 P=1 --digit 30", "no option '--digit'; did you mean --digits?"),
        ("wkb r=1 P=1 –digits 30", "did you mean --digits?"),
        ("wkb r=1 --plot a.png", "wkb has no option '--plot'; it belongs to tba, ode"),
        ("wkb r=1 --zzz", "see symtba wkb --help"),
        ("wkb r=1 --order 1 --order=2", "--order is given twice"),
        ("wkb r=1 -o x.pdf", "cannot write a .pdf file; end its name in .tex, .m, .wl, .py, .json, .csv or .txt"),
        ("wkb r=1 --format mathematica -o x.NB", "cannot write a .nb file"),
    ],
)
def test_a_misread_command_is_refused(refusal, words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words", ["P = -1/2", "P=1/2 - 1", "P=(1/2 -1)", "P=1/2 * -1", "P -> -1/2", "P=-1/2 --order 3 --order 3"]
)
def test_a_sign_that_cannot_stand_alone_belongs_to_its_value(cli, words):
    assert cli(f"wkb r=1 {words}") == cli("wkb r=1 P=-1/2")


def test_the_help_lists_every_command_by_task(cli):
    from symtba.cli.commands import commands

    listed = [
        line.split()[0]
        for line in cli("--help").out.partition("Examples")[0].splitlines()
        if line[:2] == "  " and line.strip()
    ]
    names = [name for name in listed if name in commands.commands]
    assert names[:4] == ["wkb", "riccati", "derive", "check"] and sorted(names) == sorted(commands.commands)
