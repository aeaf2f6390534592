"""Faults that are put into a route, to see that the checks notice them."""

import json
import sys

from symtba.solvers.tba.kernels import leading_terms


def failed_rows(cli, words):
    status, out, err = cli(f"check {words} --format json")
    result = json.loads(out)
    assert (status, result["passed"]) == (1, False)
    assert "the check failed" in err
    return {row["quantity"] for row in result["rows"] if not row["passed"]}


def spoil_leading_terms(monkeypatch, index, change):
    """Change the q_a (index 0) or the masses (index 1) wherever the TBA uses them."""
    right = leading_terms

    def wrong(inputs):
        return [[x + change if i == index else x for i, x in enumerate(pair)] for pair in right(inputs)]

    for name, module in list(sys.modules.items()):
        if name.startswith(("symtba.solvers.tba", "symtba.solvers.tba_zeros")) and hasattr(module, "leading_terms"):
            monkeypatch.setattr(module, "leading_terms", wrong)
