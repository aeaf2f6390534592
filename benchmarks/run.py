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
QUICK_SECONDS, REPEATS = 4, 3  # a quick job is repeated, and its best time counts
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
    def once():
        command, environment = [sys.executable, __file__, "--one", *arguments], os.environ | {"PYTHONPATH": str(source)}
        return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)

    first = once()
    return min([first, *(once() for _ in range(REPEATS - 1 if first[0] < QUICK_SECONDS else 0))])


def rows(group, name, releases):
    seconds, megabytes, error = in_a_process(ROOT, group, name, "")
    own = [name, f"{seconds:.3g}", f"{megabytes:.0f}", error]
    for baseline in GROUPS[group][name].baselines:
        slower, memory, its_error = in_a_process(
            releases / baseline if baseline in RELEASES else ROOT, group, name, baseline
        )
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
