#!/usr/bin/env python3
"""Measures what writing a proof adds to kishon's CPU time, up to a limit of conflicts.

The run without a proof has the same reasoning off, so both search alike.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from runs import formulas_in, solve, unpack

# Shorter runs count as this long, since they measure the start of a process.
LEAST_SECONDS = 0.01


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", type=Path, nargs="+", help="CNF files, or folders of them")
    parser.add_argument("--format", choices=("drat", "drat-text", "veripb"), default="drat")
    parser.add_argument("--conflicts", type=int, default=20_000, metavar="N")
    parser.add_argument("--repeats", type=int, default=1, help="the least time counts")
    parser.add_argument("--kishon", type=Path, default=Path("target/release/kishon"))
    options = parser.parse_args()

    flags = [f"--conflict-limit={options.conflicts}"]
    flags += [] if options.format == "veripb" else ["--learning=clauses"]
    ratios = []
    print(f"{'formula':52} {'plain':>7} {'logged':>7} {'MB':>7}")
    with tempfile.TemporaryDirectory() as folder:
        formula, proof = Path(folder, "formula.cnf"), Path(folder, "proof")
        command = [options.kishon.resolve(), formula, *flags]
        logging = [proof, f"--proof-format={options.format}"]
        for file in formulas_in(options.formulas):
            unpack(file, formula)
            pairs = []
            for _ in range(options.repeats):
                # Or else the run would pay for truncating the last proof.
                proof.unlink(missing_ok=True)
                pairs.append((solve(*command).cpu_seconds, solve(*command, *logging).cpu_seconds))
            plain, logged = (max(min(times), LEAST_SECONDS) for times in zip(*pairs))
            ratios.append(logged / plain)
            megabytes = proof.stat().st_size / 1e6
            print(f"{file.name:52} {plain:7.2f} {logged:7.2f} {megabytes:7.1f}", flush=True)
    cost = statistics.geometric_mean(ratios) - 1
    print(f"logging costs {cost:.1%} in the geometric mean of {len(ratios)} formulas")


if __name__ == "__main__":
    main()
