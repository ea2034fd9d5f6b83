#!/usr/bin/env python3
"""Fuzzes the parsers, the checkers and the solver with cargo-fuzz, from seeds that kishon writes.

Inputs that are worth keeping gather in target/fuzz/corpus, and faults in target/fuzz/faults.
"""

import argparse
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import random_cnf
import random_minion
import random_xcsp
from random_cases import Draw

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "target/fuzz"
SEPARATOR = b"\n====\n"
MAX_BYTES = 4096
STACK_BYTES = 1 << 29
# By corpus: the target that runs it.
TARGETS = {"dimacs": "instance", "xcsp3": "instance", "xcsp2": "instance", "minion": "instance"}
TARGETS |= {"proof": "proof", "trace": "trace", "solve": "solve"}


def instances(paths: list[Path]) -> Iterator[bytes]:
    for seed in range(240):
        writer = [random_cnf, random_minion, random_xcsp, random_xcsp][seed % 4]
        case = writer.draw_case(Draw(random.Random(seed), is_small=True))
        yield case.write(case).encode()
    for folder in [ROOT / "benchmarks", ROOT / "docs", ROOT / "examples", *paths]:
        files = (it for it in sorted(folder.rglob("*")) if it.suffix in (".cnf", ".xml", ".minion"))
        yield from (it.read_bytes() for it in files if it.stat().st_size < MAX_BYTES)


def format_of(instance: bytes) -> str:
    if b"<instance" in instance:
        return "xcsp2" if b"<presentation" in instance else "xcsp3"
    return "minion" if b"MINION" in instance else "dimacs"


def seeds_from(instance: bytes, kishon: Path) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        proof, trace = Path(folder, "proof"), Path(folder, "trace")
        command = [str(kishon), "-q", "-", "--conflict-limit=200", "--time-limit=1"]

        def run(*flags: str) -> bytes:
            words = [*command, *flags]
            return subprocess.run(words, input=instance, capture_output=True, check=False).stdout

        seeds = {"solve": instance, format_of(instance): instance + SEPARATOR + run()}
        run(f"--proof={proof}", "--proof-format=signed")
        if proof.exists():
            seeds["proof"] = instance + SEPARATOR + proof.read_bytes()
        run(f"--trace={trace}", "--trace-conflicts=1", "--no-presolve")
        if trace.exists():
            seeds["trace"] = trace.read_bytes()
    return seeds


def write_seeds(kishon: Path, paths: list[Path]) -> None:
    for name in TARGETS:
        (FOLDER / "corpus" / name).mkdir(parents=True, exist_ok=True)
    for number, instance in enumerate(instances(paths)):
        for name, seed in seeds_from(instance, kishon).items():
            if len(seed) <= MAX_BYTES:
                (FOLDER / "corpus" / name / f"seed-{number}").write_bytes(seed)


def fuzz(name: str, minutes: float) -> bool:
    """Returns whether it ran its time without a fault."""
    (FOLDER / "faults").mkdir(exist_ok=True)
    # A sanitizer needs nightly Rust. Debug assertions check the bounds of the unsafe indexing.
    command = ["cargo", "fuzz", "run", "--sanitizer=none", "--codegen-units=16"]
    command += [f"--target-dir={FOLDER}", TARGETS[name], str(FOLDER / "corpus" / name), "--"]
    command += [f"-max_total_time={round(60 * minutes)}", f"-max_len={MAX_BYTES}", "-timeout=10"]
    command += [f"-artifact_prefix={FOLDER / 'faults' / name}-", "-print_final_stats=1"]
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kishon", type=Path, help="the binary that writes the seeds")
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--minutes", type=float, default=10, help="for each corpus")
    parser.add_argument("--seeds", type=Path, nargs="+", default=[], help="folders of instances")
    options = parser.parse_args()

    if options.seeds or not (FOLDER / "corpus").exists():
        write_seeds(options.kishon.resolve(), options.seeds)
    # The binary runs its work on a large stack too.
    resource.setrlimit(resource.RLIMIT_STACK, (STACK_BYTES, STACK_BYTES))
    os.environ["RUST_BACKTRACE"] = "1"
    if failed := [name for name in options.only if not fuzz(name, options.minutes)]:
        sys.exit(f"faults in: {' '.join(failed)}")


if __name__ == "__main__":
    main()
