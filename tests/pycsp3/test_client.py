"""Tests examples/pycsp3_client.py against the real PyCSP3. scripts/test_pycsp3.sh runs it."""

# mypy: disable-error-code="import-not-found, import-untyped"

import pycsp3 as cp
from pycsp3 import Var, VarArray
from pycsp3_client import solve


def test_values_come_back_for_holes_symbols_and_negative_numbers() -> None:
    grid = VarArray(size=[2, 2], dom=lambda i, j: None if i > j else range(-3, 3))
    colour = Var(dom={"red", "green"})
    cp.satisfy(
        cp.Increasing(grid[0][0], grid[0][1], grid[1][1], strict=True),
        cp.Sum(grid) == -6,
        cp.Table(scope=[colour], conflicts=["green"]),
    )
    assert solve().status is cp.SAT
    assert [cp.value(cell) for cell in (grid[0][0], grid[0][1], grid[1][1])] == [-3, -2, -1]
    assert cp.value(colour) == "red"


def test_a_model_can_grow_between_solves() -> None:
    x = VarArray(size=3, dom=range(-5, -2))
    cp.satisfy(cp.AllDifferent(x))
    cp.maximize(x * [1, 2, 3])
    result = solve()
    assert (result.status, result.bound, list(cp.values(x))) == (cp.OPTIMUM, -22, [-5, -4, -3])
    cp.satisfy(cp.Sum(x) > -12)
    assert solve().status is cp.UNSAT


if __name__ == "__main__":
    test_values_come_back_for_holes_symbols_and_negative_numbers()
    cp.clear()
    test_a_model_can_grow_between_solves()
