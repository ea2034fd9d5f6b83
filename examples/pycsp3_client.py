"""Solves a PyCSP3 model with kishon, which must be on the PATH. Needs `pip install pycsp3`."""

# mypy: disable-error-code="import-not-found, import-untyped"

from typing import Any

import pycsp3 as cp
from pycsp3 import VarArray
from pycsp3.solvers.external import ExternalProcess


def solve(flags: str = "") -> Any:
    """Solves the current model. The result has a `status` and a `bound`."""
    kishon = ExternalProcess("kishon", f"kishon {flags}")
    kishon.solve(cp.compile(verbose=-1))
    return kishon


if __name__ == "__main__":
    # The shortest ruler with 6 marks on which no distance repeats.
    marks = VarArray(size=6, dom=range(30))
    cp.satisfy(
        cp.Increasing(marks, strict=True),
        cp.AllDifferent(marks[j] - marks[i] for i, j in cp.combinations(6, 2)),
        marks[1] - marks[0] < marks[5] - marks[4],
    )
    cp.minimize(marks[5])

    result = solve("--time-limit 60")
    print(result.status, result.bound, cp.values(marks))
