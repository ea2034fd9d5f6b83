"""Random XCSP3 instances. Each function draws one kind of constraint, and says when it holds."""

import math
import operator
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any

from random_cases import Case, Domain, Draw, Objective, Word, applied, constant, joined

Test = Callable[[int], bool]
ORDERS = ["lt", "le", "ge", "gt"]


def quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def power(base: int, exponent: int) -> int:
    return int(base**exponent) if exponent >= 0 else quotient(1, base**-exponent)


def are_distinct(items: Sequence[Any], excepted: Sequence[Any] = ()) -> bool:
    return all(a != b or a in excepted for a, b in combinations(items, 2))


# By name: the most operands, and the function.
ARITHMETIC: dict[str, tuple[int, Callable[..., int]]] = {
    "neg": (1, operator.neg),
    "abs": (1, abs),
    "sqr": (1, lambda a: a * a),
    "sub": (2, operator.sub),
    "dist": (2, lambda a, b: abs(a - b)),
    "div": (2, quotient),
    "mod": (2, lambda a, b: a - b * quotient(a, b)),
    "add": (4, lambda *terms: sum(terms)),
    "mul": (3, lambda *terms: math.prod(terms)),
    "min": (3, min),
    "max": (3, max),
}
LOGIC: dict[str, tuple[int, Callable[..., int]]] = {
    "not": (1, operator.not_),
    "imp": (2, operator.le),
    "and": (3, lambda *tests: all(tests)),
    "or": (4, lambda *tests: any(tests)),
    "xor": (5, lambda *tests: sum(tests) % 2),
    "iff": (3, lambda *tests: len(set(tests)) == 1),
}


def var(index: int) -> Word:
    return Word(f"x[{index}]", operator.itemgetter(index))


def call(name: str, function: Callable[..., Any], *operands: Word) -> Word:
    text = f"{name}({','.join(it.text for it in operands)})"
    return applied(text, lambda *values: int(function(*values)), operands)


def operation(draw: Draw, table: dict[str, Any], operand: Callable[[], Word]) -> Word:
    name = draw.rng.choice(list(table))
    most, function = table[name]
    return call(name, function, *[operand() for _ in range(draw.rng.randint(min(most, 2), most))])


def term(draw: Draw, depth: int) -> Word:
    match draw.rng.randrange(12) if depth else 0:
        case 0 | 1 | 2 | 3:
            return constant(draw.number()) if draw.one_in(5) else var(draw.variable())
        case 4:
            return formula(draw, depth - 1)
        case 5:
            operands = formula(draw, depth - 1), term(draw, depth - 1), term(draw, depth - 1)
            return call("if", lambda test, a, b: a if test else b, *operands)
        case 6 if draw.one_in(3):
            return call("pow", power, term(draw, 0), var(draw.variable(least=-2, most=3)))
    return operation(draw, ARITHMETIC, lambda: term(draw, depth - 1))


def formula(draw: Draw, depth: int) -> Word:
    match draw.rng.randrange(8):
        case 0 | 1 | 2 if depth:
            return operation(draw, LOGIC, lambda: formula(draw, depth - 1))
        case 3:
            return var(draw.boolean())
        case 4:
            members = joined([term(draw, 0) for _ in range(draw.rng.randrange(4))], ",", "()")
            members = Word(f"set{members.text}", members.value)
            name, is_in = draw.rng.choice((("in", True), ("notin", False)))
            return call(name, lambda a, it: (a in it) == is_in, term(draw, depth), members)
    name = draw.rng.choice([*ORDERS, "eq", "ne"])
    return call(name, getattr(operator, name), term(draw, depth), term(draw, draw.one_in(3)))


def item(draw: Draw, value: int | None = None, least: int | None = None) -> Word:
    """Mostly a variable, with this value in the plant if one is given."""
    if value is None and least is None and draw.one_in(8):
        return term(draw, 1)
    if value is not None and draw.one_in(8):
        return constant(value)
    return var(draw.variable(value, least))


def items(draw: Draw, count: int | None = None) -> Word:
    return joined(item(draw) for _ in range(draw.length() if count is None else count))


def planted(draw: Draw, values: Sequence[int], least: int | None = None) -> Word:
    return joined(item(draw, max(draw.near(it), least or -(2**60)), least) for it in values)


def numbers(draw: Draw, count: int) -> Word:
    return joined(constant(draw.number()) for _ in range(count))


def in_plant(draw: Draw, function: Callable[..., Any], *operands: Word) -> Any:
    try:
        return applied("", function, operands).value(draw.plant)
    except (ZeroDivisionError, ValueError, IndexError):
        return 0


def condition(draw: Draw, value: int) -> Word:
    """A test that the value mostly passes, and not by far."""
    value, slack = draw.near(value), draw.rng.choice((0, 0, 1, 3))
    draw.may_be_refused |= abs(value) > 2**59
    name = draw.rng.choice([*ORDERS, "eq", "eq", "eq", "ne", "in", "notin"])
    if name.endswith("in"):
        first = value + 1 if name == "notin" else value - slack
        members = range(first, first + slack + 2, draw.rng.choice((1, 1, 2)))
        text = f"{first}..{members[-1]}" if members.step == 1 else str({*members}).replace(" ", "")
        return constant(lambda it: (it in members) == (name == "in"), f"({name},{text})")
    value += {"lt": slack + 1, "le": slack, "ge": -slack, "gt": -slack - 1, "ne": 1}.get(name, 0)
    operand = constant(value) if draw.one_in(2) else var(draw.variable(value))
    relation = getattr(operator, name)
    return applied(f"({name},{operand.text})", lambda b: lambda a: relation(a, b), [operand])


def element(tag: str, holds: Callable[..., Any], *children: tuple[str, Word]) -> Word:
    """A tag may have attributes."""
    text = "".join(f"<{name}> {it.text} </{name.split()[0]}>" for name, it in children)
    return applied(f"<{tag}>{text}</{tag.split()[0]}>", holds, [it for _, it in children])


def measured(
    draw: Draw, tag: str, measure: Callable[..., int], *children: tuple[str, Word]
) -> Word:
    test = condition(draw, in_plant(draw, measure, *(it for _, it in children)))
    return element(tag, lambda *it: it[-1](measure(*it[:-1])), *children, ("condition", test))


def intension(draw: Draw) -> Word:
    test = formula(draw, draw.rng.choice((0, 1, 1, 2, 3)))
    if not test.holds(draw.plant) and draw.near(0) == 0:
        test = call("not", operator.not_, test)
    return element("intension", bool, ("function", test))


def extension(draw: Draw) -> Word:
    scope = joined(var(draw.variable()) for _ in range(draw.rng.randint(2, 5)))
    point, supports, stars = scope.value(draw.plant), not draw.one_in(3), draw.rng.choice((0, 0.2))

    def cell(value: int) -> int | str:
        return "*" if draw.rng.random() < stars else value + draw.rng.randint(-2, 2)

    count = draw.rng.randrange(12 if draw.is_small else 200)
    rows = [list(map(cell, point)) for _ in range(count)] + [point] * supports

    def matches(values: list[int], row: list[Any]) -> bool:
        return all(it in ("*", value) for it, value in zip(row, values))

    rows = [row for row in rows if supports or not matches(point, row)]
    table = joined((joined(map(constant, row), ",", "()") for row in rows), "")
    return element(
        "extension",
        lambda values, _: any(matches(values, row) for row in rows) == supports,
        ("list", scope),
        ("supports" if supports else "conflicts", constant(None, table.text)),
    )


def regular(draw: Draw) -> Word:
    letters = joined(var(draw.variable()) for _ in range(draw.length()))
    word, states = letters.value(draw.plant), range(draw.rng.randint(1, 5))
    path = [0, *draw.rng.choices(states, k=len(word))]
    arcs = {*zip(path, word, path[1:])}
    arcs |= {(a, draw.number(), b) for a in states for b in states for _ in range(2)}

    def accepts(values: list[int], *_: Any) -> bool:
        reached = {0}
        for value in values:
            reached = {b for a, letter, b in arcs if a in reached and letter == value}
        return path[-1] in reached

    text = "".join(f"(q{a},{letter},q{b})" for a, letter, b in sorted(arcs))
    others = {"transitions": text, "start": "q0", "final": f"q{path[-1]}"}
    children = [(name, constant(None, it)) for name, it in others.items()]
    return element("regular", accepts, ("list", letters), *children)


def all_different(draw: Draw) -> Word:
    count = draw.length()
    scope = planted(draw, draw.rng.sample(range(count + draw.rng.choice((0, 0, 1, 9))), count))
    excepted = [("except", numbers(draw, draw.rng.randint(1, 2)))] * draw.one_in(4)
    return element("allDifferent", are_distinct, ("list", scope), *excepted)


def distinct_lists(draw: Draw) -> Word:
    count = draw.length()
    lists = [("list", items(draw, count)) for _ in range(draw.rng.randint(2, 3))]
    return element("allDifferent", lambda *it: are_distinct(it), *lists)


def all_equal(draw: Draw) -> Word:
    scope = planted(draw, [draw.number()] * draw.length())
    return element("allEqual", lambda values: len(set(values)) <= 1, ("list", scope))


def order(draw: Draw) -> tuple[str, Word]:
    name = draw.rng.choice(ORDERS)
    return name, constant(getattr(operator, name), name)


def ordered(draw: Draw) -> Word:
    count, (name, relation) = draw.length(), order(draw)
    scope = planted(draw, sorted(draw.rng.sample(range(2 * count), count), reverse=name[0] == "g"))
    lengths = planted(draw, [draw.rng.choice((0, 0, 0, 1, -1)) for _ in range(count - 1)])
    return element(
        "ordered",
        lambda values, gaps, test: all(
            test(a + it, b) for (a, b), it in zip(pairwise(values), gaps)
        ),
        *[("list", scope), ("lengths", lengths), ("operator", relation)],
    )


def lex(draw: Draw) -> Word:
    count, (name, relation) = draw.length(), order(draw)
    rows = [draw.rng.choices((0, 0, 0, 1, 2), k=count) for _ in range(draw.rng.randint(2, 3))]
    lists = [("list", planted(draw, row)) for row in sorted(rows, reverse=name[0] == "g")]
    return element(
        "lex",
        lambda *it: all(it[-1](a, b) for a, b in pairwise(it[:-1])),
        *lists,
        ("operator", relation),
    )


def precedence(draw: Draw) -> Word:
    scope, covered = joined(var(draw.variable()) for _ in range(draw.length())), draw.one_in(3)
    values = [*dict.fromkeys([*scope.value(draw.plant), draw.number(), draw.number() + 9])][:4]

    def holds(word: list[int], _: Any) -> bool:
        return (values[-1] in word or not covered) and all(
            b not in word or a in word[: word.index(b)] for a, b in pairwise(values)
        )

    listed = (f'values covered="{str(covered).lower()}"', joined(map(constant, values)))
    return element("precedence", holds, ("list", scope), listed)


def scalar_product(a: list[int], b: list[int]) -> int:
    return sum(map(operator.mul, a, b))


def weighted_sum(draw: Draw) -> Word:
    count = draw.length()
    coeffs = items(draw, count) if draw.one_in(6) else numbers(draw, count)
    return measured(draw, "sum", scalar_product, ("list", items(draw, count)), ("coeffs", coeffs))


def count(draw: Draw) -> Word:
    listed = draw.rng.choice((items, numbers, numbers))(draw, draw.rng.randint(1, 3))
    children = ("list", items(draw)), ("values", listed)
    return measured(draw, "count", lambda a, b: sum(it in b for it in a), *children)


def distinct_values(draw: Draw) -> Word:
    children = [("list", items(draw))] + [("except", numbers(draw, 2))] * draw.one_in(3)
    return measured(draw, "nValues", lambda a, b=(): len({*a} - {*b}), *children)


def cardinality(draw: Draw) -> Word:
    scope, closed = items(draw), draw.one_in(3)
    word = in_plant(draw, list, scope) or []
    values = [it for it in sorted({*word, draw.number()}) if closed or not draw.one_in(4)] or [0]
    return element(
        "cardinality",
        lambda a, b, occurs: [*map(a.count, b)] == occurs and not (closed and {*a} - {*b}),
        ("list", scope),
        (f'values closed="{str(closed).lower()}"', joined(map(constant, values))),
        ("occurs", planted(draw, [*map(word.count, values)])),
    )


def extremum(draw: Draw) -> Word:
    name, best = draw.rng.choice((("minimum", min), ("maximum", max)))
    scope = ("list", items(draw, max(draw.length(), 1)))
    if draw.one_in(3):
        return measured(draw, f'{name}Arg rank="first"', lambda it: it.index(best(it)), scope)
    return measured(draw, name, best, scope)


def element_of_list(draw: Draw) -> Word:
    size, start = draw.length(), draw.rng.choice((0, 0, 1, -2))
    scope, at = draw.rng.choice((items, numbers))(draw, size), draw.rng.randrange(size or 1)
    return element(
        "element",
        lambda it, index, test: 0 <= index - start < size and test(it[index - start]),
        (f'list startIndex="{start}"', scope),
        ("index", var(draw.variable(at + start))),
        ("condition", condition(draw, in_plant(draw, operator.itemgetter(at), scope))),
    )


def channel(draw: Draw) -> Word:
    size = draw.length()
    back = draw.rng.sample(range(size), size)
    forth = [back.index(at) for at in range(size - (size > 2 and draw.one_in(3)))]
    return element(
        "channel",
        lambda a, b: all(0 <= to < size and b[to] == at for at, to in enumerate(a)),
        *[("list", planted(draw, forth)), ("list", planted(draw, back))],
    )


def is_circuit(successors: list[int]) -> bool:
    members = [node for node, it in enumerate(successors) if it != node]
    if not members or sorted(successors) != list(range(len(successors))):
        return False
    node, length = successors[members[0]], 1
    while node != members[0]:
        node, length = successors[node], length + 1
    return length == len(members)


def circuit(draw: Draw) -> Word:
    successors = list(range(draw.length()))
    tour = draw.rng.sample(successors, len(successors))[draw.one_in(3) :]
    for a, b in pairwise(tour + tour[:1]):
        successors[a] = b
    return element("circuit", is_circuit, ("list", planted(draw, successors)))


def no_overlap(draw: Draw) -> Word:
    size, axes, ignores = draw.length(), draw.rng.choice((1, 1, 2)), not draw.one_in(3)
    sides = [[draw.rng.randint(draw.one_in(2), 4) for _ in range(axes)] for _ in range(size)]
    corners, end = [], 0
    for box in sides:
        corners.append([end, draw.rng.randrange(3)][:axes])
        end += box[0] + draw.one_in(4)

    def rows(table: list[list[int]], least: int | None) -> Word:
        cells = [[item(draw, it, least) for it in row] for row in table]
        return joined(joined(row, ",", "()" if axes > 1 else "") for row in cells)

    def holds(origins: list[list[int]], lengths: list[list[int]]) -> bool:
        boxes = [[*zip(a, b)] for a, b in zip(origins, lengths) if all(b) or not ignores]
        return all(
            any(s + n <= t or t + m <= s for (s, n), (t, m) in zip(*pair))
            for pair in combinations(boxes, 2)
        )

    tag = f'noOverlap zeroIgnored="{str(ignores).lower()}"'
    return element(tag, holds, ("origins", rows(corners, None)), ("lengths", rows(sides, 0)))


def peak(origins: list[int], lengths: list[int], heights: list[int]) -> int:
    tasks = [*zip(origins, lengths, heights)]
    return max((sum(h for s, n, h in tasks if s <= t < s + n) for t in origins), default=0)


def cumulative(draw: Draw) -> Word:
    size = max(draw.length(), 1)

    def sides() -> Word:
        values = draw.rng.choices(range(5), k=size)
        return planted(draw, values, 0) if draw.one_in(4) else joined(map(constant, values))

    children = ("origins", items(draw, size)), ("lengths", sides()), ("heights", sides())
    capacity = item(draw, draw.near(in_plant(draw, peak, *(it for _, it in children))))
    limit = ("condition", Word(f"(le,{capacity.text})", capacity.value))
    return element("cumulative", lambda *it: peak(*it[:3]) <= it[3], *children, limit)


def bin_packing(draw: Draw) -> Word:
    size, bins = draw.length(), range(draw.rng.randint(2, 4))
    places = joined(var(draw.variable(draw.rng.choice(bins), 0, bins[-1])) for _ in range(size))
    sizes = joined(constant(draw.rng.randint(1, 9)) for _ in range(size))
    name, relation = draw.rng.choice((("loads", operator.eq), ("limits", operator.le)))

    def loads(places: list[int], sizes: list[int]) -> list[int]:
        return [sum(size for at, size in zip(places, sizes) if at == it) for it in bins]

    return element(
        "binPacking",
        lambda a, b, bounds: all(map(relation, loads(a, b), bounds)),
        *[("list", places), ("sizes", sizes)],
        (name, planted(draw, in_plant(draw, loads, places, sizes))),
    )


KINDS: list[Callable[[Draw], Word]] = [
    *[intension] * 6,
    *[weighted_sum, all_different, extension] * 2,
    *[regular, distinct_lists, all_equal, ordered, lex, precedence, count, distinct_values],
    *[cardinality, extremum, element_of_list, channel, circuit, no_overlap, cumulative],
    bin_packing,
]
AGGREGATES: dict[str, Callable[[list[int]], list[int]]] = {
    "sum": lambda terms: [sum(terms)],
    "minimum": lambda terms: [min(terms)],
    "maximum": lambda terms: [max(terms)],
    "nValues": lambda terms: [len(set(terms))],
    "lex": list,
}


def objective(draw: Draw) -> Objective:
    size, name = max(draw.length(), 1), draw.rng.choice([*AGGREGATES, "sum", "sum", "sum"])
    tag, sign = draw.rng.choice((("minimize", 1), ("maximize", -1)))
    cost = element(
        f'{tag} type="{name}"',
        lambda terms, coeffs: AGGREGATES[name]([*map(operator.mul, terms, coeffs)]),
        *[("list", items(draw, size)), ("coeffs", numbers(draw, size))],
    )
    return Objective(cost, sign)


def spelled(domain: Domain) -> str:
    return f"{domain[0]}..{domain[-1]}" if isinstance(domain, range) else " ".join(map(str, domain))


def write(case: Case) -> str:
    domains = list(enumerate(case.domains))
    lines = [
        f'<instance format="XCSP3" type="{"COP" if case.objective else "CSP"}">',
        f'<variables><array id="x" size="[{len(domains)}]">',
        *(f'<domain for="x[{index}]"> {spelled(it)} </domain>' for index, it in domains),
        "</array></variables><constraints>",
        *(it.text for it in case.constraints),
        # Only a variable that occurs in a constraint counts in an enumeration.
        *(f"<intension> ge(x[{index}],{it[0]}) </intension>" for index, it in domains),
        "</constraints>",
        f"<objectives>{case.objective.cost.text}</objectives>" if case.objective else "",
        "</instance>\n",
    ]
    return "\n".join(lines)


def draw_case(draw: Draw) -> Case:
    kinds = draw.rng.sample(KINDS, draw.rng.choice((1, 2, 3, 6, len(KINDS))))
    constraints = draw.constraints(lambda: draw.rng.choice(kinds)(draw))
    goal = objective(draw) if draw.one_in(2) else None
    # Products of wide domains can pass the limit on values.
    may_be_refused = draw.may_be_refused or (not draw.is_small and draw.width > 12)
    return Case(".xml", write, draw.domains, constraints, goal, draw.plant, may_be_refused)
