#!/usr/bin/env python3
"""Writes an instance of a scalable family to standard output, in XCSP3 or DIMACS CNF."""

import argparse
import random
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product


class Cnf:
    """A formula under construction. Literals are numbered as in DIMACS."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.variable_count = 0
        self.clauses: list[list[int]] = []

    def fresh(self, count: int) -> list[int]:
        self.variable_count += count
        return list(range(self.variable_count - count + 1, self.variable_count + 1))

    def add(self, *literals: int) -> None:
        self.clauses.append(list(literals))

    def at_most_one(self, literals: Sequence[int]) -> None:
        ENCODINGS[self.encoding if len(literals) > 3 else "pairwise"](self, literals)

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.add(*literals)
        self.at_most_one(literals)

    def at_most(self, literals: Sequence[int], limit: int) -> None:
        """A sequential counter: `counts[k]` is true if more than k literals have been so far."""
        counts = self.fresh(limit)
        self.add(-literals[0], counts[0])
        for literal in literals[1:]:
            before, counts = counts, self.fresh(limit)
            self.add(-literal, counts[0])
            self.add(-literal, -before[-1])
            for old, new in zip(before, counts):
                self.add(-old, new)
            for old, new in zip(before, counts[1:]):
                self.add(-literal, -old, new)

    def xor(self, variables: Sequence[int], odd: bool, piece: int = 4) -> None:
        """Cuts a long XOR into pieces of so many variables, and spells each one out."""
        while len(variables) > piece:
            link = self.fresh(1)
            self.xor([*variables[: piece - 1], *link], odd=False, piece=piece)
            variables = [*variables[piece - 1 :], *link]
        for values in product((0, 1), repeat=len(variables)):
            if sum(values) % 2 != odd:
                self.add(*(-var if value else var for var, value in zip(variables, values)))

    def conjunction(self, a: int, b: int) -> int:
        [output] = self.fresh(1)
        self.clauses += [[-output, a], [-output, b], [output, -a, -b]]
        return output

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        [output] = self.fresh(1)
        for case, value in ((condition, then), (-condition, otherwise)):
            self.clauses += [[-case, -value, output], [-case, value, -output]]
        return output

    def difference(self, a: int, b: int) -> int:
        return self.choice(a, -b, b)

    def shuffle(self, rng: random.Random) -> None:
        names = rng.sample(range(1, self.variable_count + 1), self.variable_count)
        renamed = [0] + [rng.choice((name, -name)) for name in names]
        for clause in self.clauses:
            clause[:] = (renamed[lit] if lit > 0 else -renamed[-lit] for lit in clause)
            rng.shuffle(clause)
        rng.shuffle(self.clauses)

    def lines(self) -> Iterable[str]:
        yield f"p cnf {self.variable_count} {len(self.clauses)}"
        yield from (" ".join(map(str, [*clause, 0])) for clause in self.clauses)


def pairwise_encoding(cnf: Cnf, literals: Sequence[int]) -> None:
    for first, second in combinations(literals, 2):
        cnf.add(-first, -second)


def sequential_encoding(cnf: Cnf, literals: Sequence[int]) -> None:
    cnf.at_most(literals, 1)


def binary_encoding(cnf: Cnf, literals: Sequence[int]) -> None:
    for place, bit in enumerate(cnf.fresh((len(literals) - 1).bit_length())):
        for index, literal in enumerate(literals):
            cnf.add(-literal, bit if index >> place & 1 else -bit)


def commander_encoding(cnf: Cnf, literals: Sequence[int]) -> None:
    groups = [literals[start : start + 3] for start in range(0, len(literals), 3)]
    commanders = cnf.fresh(len(groups))
    for commander, group in zip(commanders, groups):
        pairwise_encoding(cnf, [*group, -commander])
        cnf.add(*group, -commander)
    cnf.at_most_one(commanders)


def product_encoding(cnf: Cnf, literals: Sequence[int]) -> None:
    side = int((len(literals) - 1) ** 0.5) + 1
    rows, columns = cnf.fresh(side), cnf.fresh(side)
    for literal, (row, column) in zip(literals, product(rows, columns)):
        cnf.add(-literal, row)
        cnf.add(-literal, column)
    cnf.at_most_one(rows)
    cnf.at_most_one(columns)


ENCODINGS: dict[str, Callable[[Cnf, Sequence[int]], None]] = {
    "pairwise": pairwise_encoding,
    "sequential": sequential_encoding,
    "binary": binary_encoding,
    "commander": commander_encoding,
    "product": product_encoding,
}


@dataclass
class Xcsp:
    """An instance on one array of variables, `x`."""

    size: int
    values: range
    constraints: list[str]
    minimize: str | None = None

    def lines(self) -> Iterable[str]:
        domain = f"{self.values[0]}..{self.values[-1]}"
        yield f'<instance format="XCSP3" type="{"COP" if self.minimize else "CSP"}">'
        yield "  <variables>"
        yield f'    <array id="x" size="[{self.size}]"> {domain} </array>'
        yield "  </variables>"
        yield "  <constraints>"
        yield from (f"    {constraint}" for constraint in self.constraints)
        yield "  </constraints>"
        if self.minimize:
            yield "  <objectives>"
            yield f"    <minimize> {self.minimize} </minimize>"
            yield "  </objectives>"
        yield "</instance>"


def intension(expression: str) -> str:
    return f"<intension> {expression} </intension>"


def all_different(expressions: Iterable[str]) -> str:
    return f"<allDifferent> {' '.join(expressions)} </allDifferent>"


def parity_constraint(indexes: Iterable[int], odd: bool) -> str:
    return intension(f"eq(xor({','.join(f'x[{index}]' for index in indexes)}),{int(odd)})")


def queens_xcsp(size: int, _: random.Random) -> Xcsp:
    diagonals = [all_different(f"{op}(x[{i}],{i})" for i in range(size)) for op in ("add", "sub")]
    return Xcsp(size, range(size), [all_different(["x[]"]), *diagonals])


def queens_cnf(cnf: Cnf, size: int, _: random.Random) -> None:
    board = [cnf.fresh(size) for _ in range(size)]
    for line in [*board, *zip(*board)]:
        cnf.exactly_one(line)
    for rows, offset in product((board, board[::-1]), range(1 - size, size)):
        cnf.at_most_one([row[i + offset] for i, row in enumerate(rows) if 0 <= i + offset < size])


def pigeons_xcsp(size: int, _: random.Random) -> Xcsp:
    pairs = combinations(range(size + 1), 2)
    return Xcsp(size + 1, range(size), [intension(f"ne(x[{a}],x[{b}])") for a, b in pairs])


def pigeons_cnf(cnf: Cnf, size: int, _: random.Random) -> None:
    pigeons = [cnf.fresh(size) for _ in range(size + 1)]
    cnf.clauses.extend(pigeons)
    for hole in zip(*pigeons):
        cnf.at_most_one(hole)


def shared_holes_cnf(cnf: Cnf, size: int, _: random.Random) -> None:
    pigeons = [cnf.fresh(size) for _ in range(2 * size + 1)]
    cnf.clauses.extend(pigeons)
    for hole in zip(*pigeons):
        cnf.at_most(hole, 2)


def chessboard_cnf(cnf: Cnf, size: int, _: random.Random) -> None:
    dominoes: dict[tuple[int, int], list[int]] = {
        (row, column): [] for row in range(size) for column in range(size)
    }
    del dominoes[0, 0], dominoes[size - 1, size - 1]
    for (row, column), own in dominoes.items():
        for neighbour in ((row + 1, column), (row, column + 1)):
            if neighbour in dominoes:
                own.extend(cnf.fresh(1))
                dominoes[neighbour].append(own[-1])
    for covering in dominoes.values():
        cnf.exactly_one(covering)


def circuit_cnf(cnf: Cnf, size: int, rng: random.Random) -> None:
    """Blocks of random gates on shared inputs, some of whose outputs are given. A hidden input
    meets them all, but each block mixes its wires as a cipher does."""
    width, steps, given = 64, 400, 24
    pool = cnf.fresh(max(width, size // 100))
    values = [False, *(rng.random() < 0.5 for _ in pool)]

    def is_true(literal: int) -> bool:
        return values[abs(literal)] == (literal > 0)

    while len(cnf.clauses) < size:
        wires = rng.sample(pool, width)
        for step in range(steps):
            others = rng.sample(range(step + 1, step + width), 3)
            a, b, c = (rng.choice((1, -1)) * wires[other % width] for other in others)
            if rng.random() < 0.7:
                mask = cnf.conjunction(a, b)
                values.append(is_true(a) and is_true(b))
            else:
                mask = cnf.choice(a, b, c)
                values.append(is_true(b if is_true(a) else c))
            values.append(is_true(wires[step % width]) != is_true(mask))
            wires[step % width] = cnf.difference(wires[step % width], mask)
        cnf.clauses += ([wire if is_true(wire) else -wire] for wire in wires[:given])
    del cnf.clauses[size:]


Xors = list[tuple[list[int], bool]]


def tseitin_xors(size: int, rng: random.Random) -> Xors:
    """An XOR on the edges at each vertex of two random tours. Only one of them is odd."""
    edges_at: list[list[int]] = [[] for _ in range(size)]
    tours = [rng.sample(range(size), size) for _ in range(2)]
    edges = (edge for tour in tours for edge in pairwise([*tour, tour[0]]))
    for index, edge in enumerate(edges):
        for vertex in edge:
            edges_at[vertex].append(index)
    return [(indexes, vertex == 0) for vertex, indexes in enumerate(edges_at)]


def three_xors(size: int, _: random.Random) -> Xors:
    common, pair = list(range(size)), [size, size + 1]
    return [(common + pair, False), (common, True), (pair, False)]


def cycle_xcsp(size: int, _: random.Random) -> Xcsp:
    constraints = [intension(f"lt(x[{i}],x[{(i + 1) % size}])") for i in range(size)]
    return Xcsp(size, range(10**9 + 1), constraints)


def golomb_xcsp(size: int, _: random.Random) -> Xcsp:
    constraints = [
        intension("eq(x[0],0)"),
        "<ordered> <list> x[] </list> <operator> lt </operator> </ordered>",
        all_different(f"sub(x[{b}],x[{a}])" for a, b in combinations(range(size), 2)),
    ]
    return Xcsp(size, range(size**3), constraints, minimize=f"x[{size - 1}]")


@dataclass
class Family:
    summary: str
    xcsp: Callable[[int, random.Random], Xcsp] | None = None
    cnf: Callable[[Cnf, int, random.Random], None] | None = None


def xor_family(summary: str, make_xors: Callable[[int, random.Random], Xors]) -> Family:
    def to_xcsp(size: int, rng: random.Random) -> Xcsp:
        xors = make_xors(size, rng)
        count = 1 + max(max(indexes) for indexes, _ in xors)
        return Xcsp(count, range(2), [parity_constraint(*xor) for xor in xors])

    def to_cnf(cnf: Cnf, size: int, rng: random.Random) -> None:
        xors = make_xors(size, rng)
        variables = cnf.fresh(1 + max(max(indexes) for indexes, _ in xors))
        for indexes, odd in xors:
            cnf.xor(rng.sample([variables[index] for index in indexes], len(indexes)), odd)

    return Family(summary, to_xcsp, to_cnf)


FAMILIES = {
    "queens": Family("N queens that do not attack each other", queens_xcsp, queens_cnf),
    "golomb": Family("the shortest ruler with N marks at distinct distances", golomb_xcsp),
    "pigeons": Family("N + 1 pigeons in N holes", pigeons_xcsp, pigeons_cnf),
    "shared-holes": Family("2N + 1 pigeons in N holes for two", cnf=shared_holes_cnf),
    "chessboard": Family("dominoes on an N x N board less two corners", cnf=chessboard_cnf),
    "circuit": Family("N clauses that ask for the inputs of a circuit", cnf=circuit_cnf),
    "parity": xor_family("an odd total on a random graph with N vertices", tseitin_xors),
    "three-xors": xor_family("three XORs on N + 2 variables that sum to 0 = 1", three_xors),
    "cycle": Family("x[0] < x[1] < ... < x[N-1] < x[0] over 0..10^9", cycle_xcsp),
}


def main() -> None:
    summaries = (f"  {name:14}{family.summary}" for name, family in FAMILIES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(["families:", *summaries]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("family", choices=FAMILIES, metavar="FAMILY")
    parser.add_argument("size", type=int, metavar="N")
    parser.add_argument("--format", choices=("xcsp", "cnf"), help="default: xcsp, if it exists")
    parser.add_argument(
        "--encoding", choices=ENCODINGS, default="pairwise", help="of at-most-one in CNF"
    )
    parser.add_argument(
        "--shuffle", action="store_true", help="permute a CNF's variables, signs and clauses"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.size < 2:
        parser.error("N must be at least 2")

    family, rng = FAMILIES[options.family], random.Random(options.seed)
    if family.xcsp and options.format != "cnf":
        if options.shuffle or options.encoding != "pairwise":
            parser.error("--shuffle and --encoding need --format cnf")
        lines = family.xcsp(options.size, rng).lines()
    elif family.cnf and options.format != "xcsp":
        cnf = Cnf(options.encoding)
        family.cnf(cnf, options.size, rng)
        if options.shuffle:
            cnf.shuffle(rng)
        lines = cnf.lines()
    else:
        parser.error(f"{options.family} has no {options.format} form")
    sys.stdout.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main()
