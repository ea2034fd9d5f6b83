#!/usr/bin/env python3
"""Solves CNF files with a proof, and has rate or VeriPB check each answer that the proof covers."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from checkers import Checkers, expected_verdict
from runs import formulas_in, solve, unpack


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", type=Path, nargs="+", help="CNF files, or folders of them")
    parser.add_argument("--format", choices=("drat", "drat-text", "veripb"), default="drat")
    parser.add_argument("--cpu-limit", type=int, default=20, help="seconds for each formula")
    parser.add_argument("--check-limit", type=float, default=900, help="seconds for each check")
    parser.add_argument("--kishon", type=Path, default=Path("target/release/kishon"))
    parser.add_argument("--checkers", type=Path, help="a folder with rate and veripb")
    options = parser.parse_args()
    files = formulas_in(options.formulas)

    checkers = Checkers(options.checkers) if options.checkers else Checkers.install(opt_level=3)
    outcomes: Counter[str] = Counter()
    print(f"{'formula':52} {'answer':7} {'solve':>7} {'MB':>7} {'check':>7}  verdict")
    with tempfile.TemporaryDirectory() as folder:
        formula, proof = Path(folder, "formula.cnf"), Path(folder, "proof")
        command = [options.kishon.resolve(), formula, proof, f"--proof-format={options.format}"]
        for file in files:
            unpack(file, formula)
            run = solve(*command, cpu_limit=options.cpu_limit)
            line = f"{file.name:52} {run.answer:7} {run.cpu_seconds:7.2f}"
            expected = expected_verdict(options.format, run.answer)
            if expected is None or run.answer == "UNKNOWN":
                outcomes["with nothing to check"] += 1
            else:
                start = time.monotonic()
                verdict = checkers.verdict(options.format, formula, proof, options.check_limit)
                outcomes["verified" if verdict == expected else "not verified"] += 1
                megabytes, seconds = proof.stat().st_size / 1e6, time.monotonic() - start
                line += f" {megabytes:7.1f} {seconds:7.2f}  {verdict}"
            print(line, flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    sys.exit(1 if outcomes["not verified"] else 0)


if __name__ == "__main__":
    main()
