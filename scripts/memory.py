#!/usr/bin/env python3
"""Follows kishon's resident memory through a long search, and prints the peak of each minute."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

from runs import ANSWERS


def resident_mib(process: subprocess.Popen[bytes]) -> float:
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path, help="one that takes longer than the run")
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--kishon", type=Path, default=Path("target/release/kishon"))
    options = parser.parse_args()

    command = [options.kishon.resolve(), options.instance.resolve()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as solver:
        start = time.monotonic()
        for minute in range(1, options.minutes + 1):
            peak = 0.0
            while time.monotonic() < start + 60 * minute:
                if solver.poll() is not None:
                    end = ANSWERS.get(solver.returncode, f"exit code {solver.returncode}")
                    sys.exit(f"{options.instance}: the run has ended in minute {minute}: {end}")
                peak = max(peak, resident_mib(solver))
                time.sleep(0.1)
            print(f"minute {minute:3}: {peak:7.0f} MiB", flush=True)
        solver.terminate()


if __name__ == "__main__":
    main()
