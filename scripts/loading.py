#!/usr/bin/env python3
"""Measures how the time and memory of loading grow with the size of a file, in each format.

Loading is all that precedes the first conflict: reading, compiling and presolve.
"""

import argparse
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from runs import Run, ratios, solve

GROWTH = 10
# Three distinct variables for each constraint.
Scopes = list[list[int]]
PAIRS = [(a, b) for a in range(10) for b in range(10) if (3 * a + b * b) % 4]


def dimacs(count: int, scopes: Scopes) -> Iterator[str]:
    yield f"p cnf {count} {len(scopes)}"
    rng = random.Random(0)
    for scope in scopes:
        yield " ".join(str(rng.choice([-1, 1]) * (var + 1)) for var in scope) + " 0"


def xcsp3(count: int, scopes: Scopes) -> Iterator[str]:
    yield '<instance format="XCSP3" type="CSP"><variables>'
    yield f'<array id="x" size="[{count}]">0..9</array></variables><constraints>'
    supports = "".join(f"({a},{b})" for a, b in PAIRS)
    templates = [
        ("<intension>le(%0,add(%1,3))</intension>", 2),
        ("<allDifferent>%...</allDifferent>", 3),
        ("<sum><list>%...</list><coeffs>1 2 3</coeffs><condition>(le,30)</condition></sum>", 3),
        (f"<extension><list>%0 %1</list><supports>{supports}</supports></extension>", 2),
    ]
    for kind, (template, arity) in enumerate(templates):
        yield f"<group>{template}"
        for scope in scopes[kind::4]:
            yield f"<args>{' '.join(f'x[{var}]' for var in scope[:arity])}</args>"
        yield "</group>"
    yield "</constraints></instance>"


def xcsp2(count: int, scopes: Scopes) -> Iterator[str]:
    yield '<instance><presentation format="XCSP 2.1"/><domains>'
    yield '<domain name="D">0..9</domain></domains><variables>'
    yield from (f'<variable name="V{var}" domain="D"/>' for var in range(count))
    yield '</variables><relations><relation name="R" arity="2" semantics="supports">'
    yield "|".join(f"{a} {b}" for a, b in PAIRS)
    yield '</relation></relations><predicates><predicate name="P">'
    yield "<parameters>int A int B</parameters>"
    yield "<expression><functional>le(A,add(B,3))</functional></expression>"
    yield "</predicate></predicates><constraints>"
    for number, (a, b, c) in enumerate(scopes):
        pair, triple = f"V{a} V{b}", f"V{a} V{b} V{c}"
        scope, reference, parameters = [
            (pair, "P", pair),
            (triple, "global:allDifferent", f"[{triple}]"),
            (triple, "global:weightedSum", f"[{{1 V{a}}} {{2 V{b}}} {{3 V{c}}}] <le/> 30"),
            (pair, "R", ""),
        ][number % 4]
        content = parameters and f"<parameters>{parameters}</parameters>"
        yield f'<constraint scope="{scope}" reference="{reference}">{content}</constraint>'
    yield "</constraints></instance>"


def minion(count: int, scopes: Scopes) -> Iterator[str]:
    yield f"MINION 3\n**VARIABLES**\nDISCRETE x[{count}] {{0..9}}"
    yield f"**TUPLELIST**\nt {len(PAIRS)} 2"
    yield from (f"{a} {b}" for a, b in PAIRS)
    yield "**CONSTRAINTS**"
    for number, (a, b, c) in enumerate(scopes):
        pair, triple = f"x[{a}],x[{b}]", f"x[{a}],x[{b}],x[{c}]"
        yield [
            f"ineq({pair},3)",
            f"alldiff([{triple}])",
            f"weightedsumleq([1,2,3],[{triple}],30)",
            f"table([{pair}],t)",
        ][number % 4]
    yield "**EOF**"


# With each writer, the constraints for each variable.
FORMATS: dict[str, tuple[Callable[[int, Scopes], Iterator[str]], int]] = {
    "DIMACS": (dimacs, 4),
    "XCSP3": (xcsp3, 2),
    "XCSP 2.1": (xcsp2, 2),
    "Minion": (minion, 2),
}


def write(file: Path, name: str, size: int) -> None:
    """As in real models, a constraint's variables are near each other."""
    writer, density = FORMATS[name]
    rng, count = random.Random(0), size // density
    starts = (number // density for number in range(size))
    scopes = [[(start + it) % count for it in rng.sample(range(200), 3)] for start in starts]
    with file.open("w") as out:
        out.writelines(f"{line}\n" for line in writer(count, scopes))


def load(kishon: str, file: Path) -> Run:
    run = solve(kishon, "--conflict-limit", 0, file)
    if run.answer != "UNKNOWN":
        sys.exit(f"{file.name}: the answer is {run.answer}, so more than loading has run")
    return run


def mean_of(runs: list[Run]) -> Run:
    return Run(runs[0].answer, *map(fmean, zip(*(run[1:] for run in runs), strict=True)))


def measure(kishon: str, small: Path, large: Path, rounds: int) -> tuple[Run, Run]:
    """The files take turns of equal length, so that both meet the same noise."""
    small_runs, large_runs = [], []
    for _ in range(rounds):
        small_runs += [load(kishon, small) for _ in range(GROWTH)]
        large_runs.append(load(kishon, large))
    return mean_of(small_runs), mean_of(large_runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--constraints", type=int, default=100_000, help="in the smaller file")
    parser.add_argument("--rounds", type=int, default=5, help="the runs of the larger file")
    parser.add_argument("--kishon", default="target/release/kishon")
    options = parser.parse_args()
    if options.constraints < 1000 or options.rounds < 1:
        parser.error("there must be at least 1000 constraints and one round")
    sizes = (options.constraints, GROWTH * options.constraints)

    # A child's peak memory counts that of its parent at the fork, so others write the files.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as writer:
        for name in FORMATS:
            small, large = files = [Path(folder, f"{name} {size}") for size in sizes]
            for file, size in zip(files, sizes, strict=True):
                writer.submit(write, file, name, size).result()
            runs = measure(options.kishon, small, large, options.rounds)
            for run, size in zip(runs, sizes, strict=True):
                print(f"{name:9}{size:10,}{run.cpu_seconds:7.2f} s{run.peak_mib:7.0f} MiB")
            print(f"{'':9}{ratios(runs[1], runs[0])}", flush=True)


if __name__ == "__main__":
    main()
