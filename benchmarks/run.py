"""Time, memory and true error of each job, beside its baselines in the same run. Prints Markdown tables.

    python benchmarks/run.py [GROUP...]

The groups are the keys of GROUPS in jobs.py. Each measurement has a fresh process, so that no cache helps it.
Imports are not timed; they do count as memory.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mpmath
import sympy as sp
from jobs import GROUPS, RELEASES

import symtba

ROOT = Path(__file__).resolve().parent.parent
REPEATS, ENOUGH_SECONDS = 3, 10  # a job is repeated until it reaches one of these, and its best time counts
HEADER = "| job | seconds | peak MB | true error | baseline | its seconds | its error | speed ratio | memory ratio |"


def measure(group, name, baseline):
    job = GROUPS[group][name]
    for public in symtba.__all__:
        getattr(symtba, public)
    sp.Symbol("x") + 1  # sympy imports more of itself at its first sum
    run = job.baselines.get(baseline) or job.run
    start = time.perf_counter()
    result = run()
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    with mpmath.workdps(1100):
        error = mpmath.nstr(mpmath.mpf(job.error(result)), 1, min_fixed=1, max_fixed=0) if job.error else ""
    print(json.dumps([seconds, megabytes, error.replace(".0", "").replace(".e", "e")]))


def in_a_process(source, *arguments):
    command = [sys.executable, __file__, "--one", *arguments]
    environment = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def best_runs(group, name, releases):
    """Return the best run of the job, under "", and of each baseline.

    They take turns, so that a slow spell of the machine falls on all of them.
    """
    runs = {baseline: [] for baseline in ("", *GROUPS[group][name].baselines)}
    spent = dict.fromkeys(runs, 0.0)
    for _ in range(REPEATS):
        for baseline in runs:
            if spent[baseline] < ENOUGH_SECONDS:
                source = releases / baseline if baseline in RELEASES else ROOT
                start = time.perf_counter()
                runs[baseline].append(in_a_process(source, group, name, baseline))
                spent[baseline] += time.perf_counter() - start
    return {baseline: min(found) for baseline, found in runs.items()}


def rows(group, name, releases):
    best = best_runs(group, name, releases)
    seconds, megabytes, error = best.pop("")
    own = [name, f"{seconds:.3g}", f"{megabytes:.0f}", error]
    for baseline, (slower, memory, its_error) in best.items():
        places = 0 if slower > 10 * seconds else 2 if 10 * slower > seconds else 3
        ratio = f"{slower / seconds:.{places}f}"
        yield [*own, baseline, f"{slower:.3g}", its_error, ratio, f"{megabytes / memory:.1f}"]
        own = [""] * len(own)
    if own[0]:
        yield own + [""] * 5


def main(groups):
    with tempfile.TemporaryDirectory() as releases:
        for version, commit in RELEASES.items():
            command = ["git", "archive", f"--prefix={version}/", commit, "symtba"]
            archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
            subprocess.run(["tar", "-x", "-C", releases], input=archive.stdout, check=True)
        for group in groups:
            print(f"\n{group}\n\n{HEADER}\n|---|--:|--:|--:|---|--:|--:|--:|--:|")
            for name in GROUPS[group]:
                for row in rows(group, name, Path(releases)):
                    print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(*sys.argv[2:])
    else:
        main(sys.argv[1:] or GROUPS)
