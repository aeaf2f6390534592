"""Compiling LaTeX, for the tests that look at a page."""

import re
import subprocess

from support import tool


def assert_compiles(source, folder):
    (folder / "main.tex").write_text(source)
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "main.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    faults = re.findall(r"Overfull .*|.*multiply.defined.*|Missing character.*|Float too large.*", log)
    assert not faults, faults


def document(body, size=11):
    return (
        f"\\documentclass[{size}pt]{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def two_columns(body):
    return document(body).replace("[11pt]{article}", "[reprint]{revtex4-2}")


def displayed_lines(latex):
    bodies = re.findall(r"\\begin\{(?:equation|align)\}(.*?)\\end\{(?:equation|align)\}", latex, re.DOTALL)
    lines = (line for body in bodies for line in re.sub(r"\\label\{.*?\}", "", body).split(r"\notag\\"))
    return [
        line.strip() if "pmatrix" in line.partition("&")[0] else line.replace("&", "{}", 1).strip() for line in lines
    ]
