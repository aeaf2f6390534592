"""What a release wrote still opens, and what it answered is still the answer. release/write.py made the files."""

import gzip
import json
import pickle
import re
from functools import cache

import pytest
from support import ROOT, as_mpmath, assert_honest, mp

import symtba

FOLDER = ROOT / "tests" / "release"
RELEASES = "0.1.0", "0.2.0", "0.3.0", "0.4.0", "0.5.0"
MARKED_LATER = r"q_integral|flavour_Q_1|(ceff_)?h(_\d+)?|C(_\d+)?"  # up to 0.5.0 these lacked their mark as quoted
ADDED_LATER = r"toda_\w+|flavour_log_Q"  # quoted steps that no release up to 0.5.0 had
COMMANDS, RESULTS = (
    {(x, key): tree for x in RELEASES for key, tree in json.loads((FOLDER / x / f"{name}.json").read_text()).items()}
    for name in ("commands", "results")
)


@cache
def pickled(release):
    return pickle.loads(gzip.decompress((FOLDER / release / "results.pickle.gz").read_bytes()))


def value(number):
    return as_mpmath(number["re"]) + 1j * as_mpmath(number.get("im", "0"))


def assert_kept(old, new, key=None):
    """Every key and value of `old` is in `new`. Numbers agree within their errors, and lose no digit."""
    if isinstance(old, dict) and "re" in old:
        assert list(new) == list(old)
        assert abs(value(old) - value(new)) <= as_mpmath(old["error"]) + as_mpmath(new["error"])
        assert len(new["re"]) >= len(old["re"])
    elif isinstance(old, dict):
        for name, branch in old.items():
            if name not in ("caveats", "definitions"):  # these explain the values to people, and may be reworded
                assert_kept(branch, new[name], name)
    elif key == "rows":
        by_quantity = {row["quantity"]: row for row in new}
        for row in old:  # a route that has joined the row may be the one with the fewest digits
            if by_quantity[row["quantity"]]["routes"].keys() > row["routes"].keys():
                assert by_quantity[row["quantity"]]["passed"]
                by_quantity[row["quantity"]].update({key: row[key] for key in row.keys() & {"digits_agreed"}})
        assert_kept(old, [by_quantity[row["quantity"]] for row in old])
        assert_kept([old[0], old[-1]], [new[0], new[-1]])
    elif isinstance(old, list) and old and isinstance(old[0], dict) and "left" in old[0]:  # a topic may gain steps
        names = [step["name"] for step in old]
        for pair in zip(old, [step for step in new if step["name"] in names], strict=True):
            assert_kept(*pair)
    elif key == "quoted":  # and what was quoted may now be derived
        assert {name for name in new if not re.fullmatch(f"{MARKED_LATER}|{ADDED_LATER}", name)} <= set(old)
    elif key == "notes":  # their wording is for people
        assert bool(new) >= bool(old) and all(isinstance(note, str) for note in new)
    elif key == "text":  # so is that of a step's sentence
        assert isinstance(new, str) and bool(new) >= bool(old)
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair)
    else:
        assert old == new


@pytest.mark.parametrize("command", sorted({command for _, command in COMMANDS}))
def test_commands_give_the_same_keys_and_values(cli, command):
    status, out, _ = cli(f"{command} --format json")
    assert status == 0
    for release in RELEASES:
        if (release, command) in COMMANDS:
            assert_kept(COMMANDS[release, command], json.loads(out))


def test_a_lost_key_or_a_changed_digit_would_be_caught():
    number = {"re": "1.25", "error": "1e-3"}
    with pytest.raises(KeyError):
        assert_kept({"Q": number}, {"Y": number})
    with pytest.raises(AssertionError):
        assert_kept({"Q": number}, {"Q": number | {"re": "1.26"}})


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_pickles_open_whole(release, name):
    stored = pickled(release)
    assert_kept(RESULTS[release, name], json.loads(symtba.render(stored[name], "json")))
    assert pickle.loads(pickle.dumps(stored[name])) == stored[name]
    for form in ("text", "latex", "python", "mathematica"):
        assert symtba.render(stored[name], form).strip()


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.slow
def test_stored_results_keep_their_attributes_and_go_on_working(release):
    stored, equation = pickled(release), symtba.Mathieu(2, p2="1/2", P="1/3")
    assert stored["equation"] == symtba.Mathieu(roots="1,0,-1", b="sqrt(2)")
    assert (stored["equation"].roots, stored["equation"].theta) == ((1, 0, -1), None)
    assert stored["ode"].equation.moduli == equation.moduli
    assert stored["riccati"].S == symtba.riccati(equation, 2).S
    assert stored["wkb"].m == symtba.wkb(symtba.Mathieu(7), 2, node=2).m
    assert stored["charges"].I == symtba.charges(symtba.Mathieu(2), 4).I
    assert stored["derive"].formulas.items() <= symtba.derive(equation, "kernels").formulas.items()
    assert stored["check"].passed and stored["report"].check.passed
    assert_honest(stored["number"], "1.96", 6)
    Q = symtba.ode(stored["tba"].equation, -2, digits=20).points[0].Q[0]
    assert_honest(stored["tba"].at(-2).Y[0], as_mpmath(Q) ** 2, 6, floor=1, truth_digits=18)
    assert [len(symtba.plot(stored[name]).axes) for name in ("tba", "check")] == [3, 1]


def test_a_stored_number_keeps_the_ball_behind_it():
    assert_honest(pickled("0.2.0")["number after arithmetic"] / 3, "1.96", 6)


def test_a_stored_solution_with_zeros_goes_on_working():
    solution = pickled("0.3.0")["tba with zeros"]
    for theta in (-2, solution.zeros[0][0].value):  # the second needs a finer grid, and so a new start
        theta = f"{float(theta):.9f}"
        Q = symtba.ode(solution.equation, theta, digits=20).points[0].Q[0]
        assert_honest(solution.at(theta).log_Q[0], mp.log(as_mpmath(Q)), 4, floor=1, truth_digits=18)


def test_a_stored_scan_keeps_its_failures_and_its_picture():
    scan = pickled("0.3.0")["scan"]
    assert [point.error is None for point in scan.points] == [True, False] * 3
    assert len(symtba.table(scan)) == 6 and symtba.plot(scan).axes
