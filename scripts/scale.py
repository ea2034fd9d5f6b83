#!/usr/bin/env python3
"""Measures loading plus the first conflicts on large circuits, for kishon and CaDiCaL."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from runs import ratios, solve

GENERATE = Path(__file__).with_name("generate.py")


def circuit(clauses: int, folder: Path) -> Path:
    """Generating takes longer than measuring, so the file is kept."""
    file = folder / f"circuit-{clauses}.cnf"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        unfinished, command = file.with_suffix(".part"), [GENERATE, "circuit", clauses]
        with unfinished.open("wb") as out:
            subprocess.run([sys.executable, *map(str, command)], stdout=out, check=True)
        unfinished.rename(file)
    return file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clauses", type=int, nargs="+", default=[10**6, 10**7], metavar="N")
    parser.add_argument("--conflicts", type=int, default=10_000, metavar="N")
    parser.add_argument("--kishon", default="target/release/kishon")
    parser.add_argument("--cadical", default="cadical")
    parser.add_argument("--folder", type=Path, default=Path("target/circuits"))
    options = parser.parse_args()
    commands = {
        "kishon": [options.kishon, "--conflict-limit", options.conflicts],
        "cadical": [options.cadical, "-c", options.conflicts],
    }
    for program, *_ in commands.values():
        if not shutil.which(program):
            parser.error(f"cannot find {program}")

    own_runs = []
    for size in options.clauses:
        formula = circuit(size, options.folder)
        runs = {name: solve(*command, formula) for name, command in commands.items()}
        print(f"{size:,} clauses")
        for name, run in runs.items():
            if run.answer != "UNKNOWN":
                sys.exit(f"{name} has solved {formula} before its limit of conflicts")
            print(f"  {name:8}{run.cpu_seconds:7.2f} s{run.peak_mib:7.0f} MiB")
        own_runs.append(runs["kishon"])
        print(f"  kishon over cadical: {ratios(runs['kishon'], runs['cadical'])}", flush=True)
    if len(own_runs) > 1:
        print(f"kishon, the last size over the first: {ratios(own_runs[-1], own_runs[0])}")


if __name__ == "__main__":
    main()
