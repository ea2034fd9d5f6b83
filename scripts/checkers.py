"""The independent proof checkers, rate and VeriPB: installing them and asking for a verdict.

Run as a program, it builds them for check_proofs.py.
"""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

TARGET = Path(__file__).resolve().parent.parent / "target"
VERSIONS = {"rate": "0.3.0", "veripb": "3.0.2"}


@dataclass
class Checkers:
    folder: Path

    @staticmethod
    def install(opt_level: int) -> "Checkers":
        """Builds them from crates.io under target/, unless they are there."""
        root = TARGET / f"checkers-O{opt_level}"
        environment = os.environ | {
            "CARGO_PROFILE_RELEASE_OPT_LEVEL": str(opt_level),
            "CARGO_PROFILE_RELEASE_LTO": "off",
            "CARGO_PROFILE_RELEASE_DEBUG": "0",
        }
        for name, version in VERSIONS.items():
            if not (root / "bin" / name).exists():
                command = ["cargo", "install", "--quiet", "--locked", "--root", str(root)]
                subprocess.run([*command, f"{name}@{version}"], env=environment, check=True)
        return Checkers(root / "bin")

    def verdict(
        self, proof_format: str, formula: Path, proof: Path, seconds: float | None = None
    ) -> str:
        """The checker's status line without its `s`, or else its complaint."""
        if proof_format == "veripb":
            command = [str(self.folder / "veripb"), "--cnf"]
        else:
            command = [str(self.folder / "rate"), "--skip-unit-deletions"]
        try:
            run = subprocess.run(
                [*command, formula, proof],
                env=os.environ | {"RUST_BACKTRACE": "0"},
                capture_output=True,
                text=True,
                timeout=seconds,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return "TIMEOUT"
        statuses = [line[2:] for line in run.stdout.splitlines() if line.startswith("s ")]
        if run.returncode == 0 and statuses:
            return statuses[-1]
        return " ".join(["REJECTED:", *(run.stderr or run.stdout).split()])[:400]


def expected_verdict(proof_format: str, answer: str) -> str | None:
    """What the checker must say of the proof of this answer. DRAT speaks only of refutations."""
    if proof_format != "veripb":
        return "VERIFIED" if answer == "UNSAT" else None
    conclusions = {"UNSAT": "UNSATISFIABLE", "SAT": "SATISFIABLE", "UNKNOWN": "NO CONCLUSION"}
    return f"VERIFIED {conclusions[answer]}"


if __name__ == "__main__":
    Checkers.install(opt_level=0)
