#!/usr/bin/env python3
"""Prints the cactus plot that `kishon bench report` draws of the runs that `judge --out` wrote."""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def save(path: Path, content: dict[str, object]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"version": 1, **content}))


def folder_name(names: list[str], name: str) -> str:
    return f"{names.index(name)}-{re.sub(r'[^A-Za-z0-9.-]', '_', name[:100])}"


def write_batch(rows: list[list[str]], limit: float, folder: Path) -> None:
    """Only what the plot shows is filled in: which runs solved their instance, and when."""
    solvers, files = (list(dict.fromkeys(row[column] for row in rows)) for column in (0, 1))
    names = [str(number) for number in range(len(files))]
    plan: dict[str, object] = {
        "limits": {"seconds": limit, "cores": 1},
        "solvers": [{"name": solver, "command": []} for solver in solvers],
        "instances": [{"path": name, "bytes": 0, "crc32": 0} for name in names],
    }
    save(folder / "batch.json", plan)
    for solver, file, status, seconds, _objective, _solutions, is_solved, *_ in rows:
        record: dict[str, object] = {
            "status": status if is_solved == "True" else "UNKNOWN",
            "is_verified": False,
            "exit_code": 0,
            "wall_seconds": float(seconds),
            "cpu_seconds": 0,
            "peak_memory_mb": 0,
            "bounds": [],
        }
        run = Path(folder_name(solvers, solver), folder_name(names, names[files.index(file)]))
        save(folder / "runs" / run / "result.json", record)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--limit", type=float, default=20, help="the seconds that a run had")
    parser.add_argument("--kishon", default="target/release/kishon")
    options = parser.parse_args()

    with options.runs.open() as lines:
        rows = list(csv.reader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    with tempfile.TemporaryDirectory() as folder:
        write_batch(rows, options.limit, Path(folder))
        subprocess.run([options.kishon, "bench", "report", folder], stdout=sys.stderr, check=True)
        sys.stdout.write(Path(folder, "cactus.svg").read_text())


if __name__ == "__main__":
    main()
