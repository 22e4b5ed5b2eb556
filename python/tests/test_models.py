"""A model has the right value for every term, or says why it has none."""

import copy
from pathlib import Path

import pytest
import z3
from z3 import And, Const, Consts, ForAll, Function, If, Int, IntSort, Z3Exception, sat, unsat

from lte_prep._process import MAX_WAITING
from problems import PROBLEMS, STRICT, cost, hi, i, j, linked_list, lo, size

POSITIVE = ForAll(i, cost(i) > 0)
CASES = Path(__file__).parents[2] / "tests" / "cases"
SAT_CASES = [
    path
    for folder in ("constructors", "definitions")
    for path in sorted((CASES / folder).glob("*.smt2"))
    if ":status sat" in path.read_text()
]


def model_of(solver, *ground, axiom=POSITIVE):
    solver.add(axiom, *ground)
    assert solver.check() == sat
    model = solver.model()
    for formula in ground:
        assert z3.is_true(model.eval(formula, model_completion=True)), formula
    return model


@pytest.mark.parametrize("problem", [problem for problem in PROBLEMS if problem is not linked_list])
def test_the_axioms_hold_everywhere(solver, problem):
    solver.add(problem(1))
    assert solver.check() == sat
    for formula in problem(1):
        refuter = z3.Solver()
        refuter.add(z3.Not(solver.model().eval(formula)))
        assert refuter.check() == unsat, formula


def test_tables_keep_the_order_of_arguments(either):
    gap = Function("gap", IntSort(), z3.RealSort(), z3.RealSort())
    t = z3.Real("t")
    model = model_of(either, gap(1, 2) == 7, gap(2, 1) == z3.Q(-1, 3), axiom=ForAll([i, t], gap(i, t) >= t - i))
    assert isinstance(model[gap], z3.FuncInterp) and model.eval(gap(2, 1)).as_string() == "-1/3"
    assert z3.is_true(model.eval(gap(-50, 50) >= 100))
    assert model.decls() == [gap] and "gap" in str(model)
    assert z3.is_true(copy.copy(model).eval(gap(1, 2) == 7))


def test_elements_of_uninterpreted_sorts(either):
    thing = z3.DeclareSort("a thing")
    x, a, b = Consts("x a b", thing)
    weight, other = Function("weight", thing, IntSort()), Function("other", thing, thing)
    model = model_of(either, weight(a) > weight(b), other(a) == b, axiom=ForAll(x, weight(x) > 3))
    assert model.sorts() == [thing] and {model[a], model[b]} <= set(model[thing])
    assert all(model.eval(weight(other(element))).as_long() > 3 for element in model[thing])
    assert model.eval(Const("new", thing), model_completion=True) in set(model[thing])


def test_names_survive(either):
    names = [
        "a b",
        "a|b",
        "a\\b",
        "a\nb",
        '"',
        ";",
        "цена",
        "価格",
        "and",
        "",
        "a!1",
        "u0",
        "1",
        ") (assert false) (",
        5,
    ]
    constants = [*map(Int, names), z3.FreshInt(), z3.FreshInt(), z3.Real("a b")]
    sort = z3.DeclareSort("Set|")
    odd = Function("a b", sort, IntSort())
    bound = Const("цена", sort)
    facts = [cost(constant) == n + 1 if constant.is_int() else constant == 0.5 for n, constant in enumerate(constants)]
    model = model_of(either, *facts, axiom=And(POSITIVE, ForAll(bound, odd(bound) > Int("цена"))))
    assert len({model[constant].as_string() for constant in constants}) == len(constants)
    assert "|a b" in either.explain() and "цена" in either.explain()


def test_theories(either):
    bits, text, real = z3.BitVec("bits", 8), z3.String("text"), z3.Real("real")
    grid = z3.Array("grid", IntSort(), z3.ArraySort(IntSort(), IntSort()))
    model_of(
        either,
        z3.Extract(3, 0, bits) == 5,
        z3.Concat(text, z3.StringVal("!")) == z3.StringVal('say "é|\n;"!'),
        real * 3 == -1,
        grid[1][2] == cost(3),
        z3.Store(z3.K(IntSort(), 0), lo, 1)[hi] == 1,
        z3.FP("float", z3.Float32()) == 1.5,
        And([z3.Distinct(lo), And(), z3.Not(z3.Or()), z3.Sum([lo]) == 2]),
    )


def test_deep_and_shared_terms(solver):
    deep = shared = lo
    for _ in range(3000):
        deep = deep + 1
    for _ in range(40):
        shared = If(shared > hi, shared, hi)
    model_of(solver, cost(deep) == 5, shared == 9)


def test_mutually_recursive_datatypes(either):
    tree, forest = z3.Datatype("Tree"), z3.Datatype("List")
    colour, (red, _) = z3.EnumSort(str(z3.FreshInt()), ["red", "green"])
    tree.declare("node", ("colour", colour), ("children", forest))
    forest.declare("nil")
    forest.declare("cons", ("head", tree), ("tail", forest))
    tree, forest = z3.CreateDatatypes(tree, forest)
    wood = Const("wood", forest)
    model = model_of(either, forest.is_cons(wood), tree.colour(forest.head(wood)) != red)
    assert model[wood].decl().eq(forest.cons)


def test_division_by_zero_and_selectors_on_the_wrong_constructor(either):
    option = z3.Datatype("Option")
    option.declare("none")
    option.declare("some", ("content", IntSort()))
    option = option.create()
    nothing = Const("nothing", option)
    model = model_of(
        either, hi == 0, lo / hi == 17, lo % hi == 5, option.is_none(nothing), option.content(nothing) == 9
    )
    assert model.eval(lo / 0) == 17 and model.eval(option.content(option.none) + 1) == 10
    assert model.eval(lo / hi + Int("new"), model_completion=True) == 17
    with pytest.raises(Z3Exception, match="does not know"):
        model.eval(lo / hi + Int("newer"))
    with pytest.raises(Z3Exception, match="cannot be copied"):
        copy.copy(model)
    with pytest.raises(Z3Exception, match="cannot be changed"):
        model.update_value(hi, z3.IntVal(1))
    for project in (model.project, model.project_with_witness):
        with pytest.raises(Z3Exception, match="projection"):
            project([lo], lo / hi == 17)


def test_recursive_functions(solver):
    power = z3.RecFunction("power", IntSort(), IntSort(), IntSort())
    z3.RecAddDefinition(power, [i, j], If(j <= 0, 1, i * power(i, j - 1)))
    solver.add(POSITIVE, cost(0) == power(2, 3))
    assert solver.check(cost(0) != 8) == unsat


def test_a_model_outlives_its_check(solver):
    first = model_of(solver, lo / 0 == 3, cost(lo) == 4, axiom=STRICT)
    assert solver.check(cost(lo + 1) > 1000) == sat
    assert first.eval(cost(lo) + lo / 0) == 7


def test_old_processes_make_room(solver):
    model = model_of(solver, lo / 0 == 3)
    solvers = [type(solver)() for _ in range(MAX_WAITING + 1)]
    for n, other in enumerate(solvers):
        other.add(POSITIVE, lo == n)
        assert other.check() == sat
    assert [other.model()[lo].as_long() for other in solvers] == list(range(len(solvers)))
    assert z3.is_true(model.eval(lo / 0 == 3))
    with pytest.raises(Z3Exception, match="has made room"):
        model.eval(lo / 0 + 1)


def test_a_partial_model_has_values_but_no_tables(solver):
    solver.local(ForAll(i, cost(i) * cost(i) * cost(i) > i * i * i * i))
    assert solver.check(lo == 2, cost(lo) == 5) == sat
    model = solver.model()
    assert solver.evidence() == "marked"
    assert model.eval(cost(lo)) == 5 and model[lo] == 2
    with pytest.raises(Z3Exception, match="the model is partial"):
        model[cost]


def test_an_injection_into_a_declared_sort(solver):
    box = z3.DeclareSort("Box")
    pack, unpack = Function("pack", IntSort(), box), Function("unpack", box, IntSort())
    other = Const("other", box)
    model = model_of(solver, pack(lo) != other, unpack(other) == lo, axiom=ForAll(i, unpack(pack(i)) == i))
    assert not model.eval(pack(lo)).eq(model[other])
    assert model.eval(pack(lo + 1 - 1)).eq(model.eval(pack(lo)))
    assert model.eval(unpack(model[other])).eq(model[lo])
    far, next_one = model.eval(pack(lo + 1000)), model.eval(pack(lo + 1001))
    assert far.sort() == box and not far.eq(next_one) and far.eq(model.eval(pack(1000 + lo)))
    assert model.eval(unpack(far) - lo) == 1000 and z3.is_false(model.eval(far == other))
    with pytest.raises(Z3Exception, match="eval\\(pack"):
        model[pack]
    with pytest.raises(Z3Exception, match="has infinitely many"):
        model[box]


def test_a_function_that_the_model_defines_by_recursion(solver):
    total = Function("total", IntSort(), IntSort())
    axiom = ForAll(i, total(i) == If(i <= 0, 0, total(i - 1) + cost(i)))
    model = model_of(solver, cost(1) == 2, cost(2) == -5, total(3) == 10, axiom=axiom)
    assert model.eval(cost(3)) == 13
    assert model.eval(total(40)) == sum(model.eval(cost(n)).as_long() for n in range(1, 41))
    with pytest.raises(Z3Exception, match="eval\\(total"):
        model[total]


def test_maps_on_a_declared_sort(solver):
    table = z3.DeclareSort("Table")
    get, put = Function("get", table, IntSort(), IntSort()), Function("put", table, IntSort(), IntSort(), table)
    t, first, second = Consts("t first second", table)
    axiom = ForAll([t, i, j, size], get(put(t, i, size), j) == If(i == j, size, get(t, j)))
    model = model_of(solver, second == put(first, lo, 7), get(first, lo) == 3, get(second, hi) == 4, axiom=axiom)
    assert not model[first].eq(model[second]) and model.eval(put(first, lo, 7)).eq(model[second])
    far = model.eval(put(put(second, hi, -1), lo + hi * hi + 1000, 9))
    assert far.sort() == table and not far.eq(model[second])
    assert [model.eval(get(far, key)).as_long() for key in (lo, hi, lo + hi * hi + 1000)] == [7, -1, 9]
    with pytest.raises(Z3Exception, match="eval\\(get"):
        model[get]
    with pytest.raises(Z3Exception, match="has infinitely many"):
        model[table]


def test_sets_with_extensionality(solver):
    group = z3.DeclareSort("Group")
    has, merge = Function("has", group, IntSort(), z3.BoolSort()), Function("merge", group, group, group)
    s, t, a, b = Consts("s t a b", group)
    axiom = And(
        ForAll([s, t, i], has(merge(s, t), i) == z3.Or(has(s, i), has(t, i))),
        ForAll([s, t], z3.Implies(ForAll(i, has(s, i) == has(t, i)), s == t)),
    )
    model = model_of(solver, has(a, 1), z3.Not(has(a, 2)), has(b, 2), z3.Not(has(b, 1)), axiom=axiom)
    both = model.eval(merge(a, b))
    assert both.eq(model.eval(merge(b, a))) and not both.eq(model[a])
    assert model.eval(merge(a, a)).eq(model[a]) and model.eval(merge(both, b)).eq(both)
    assert z3.is_true(model.eval(And(has(both, 1), has(both, 2))))


def test_completion_in_a_sort_that_has_no_constant(either):
    shelf, slot = z3.DeclareSort("Shelf"), z3.DeclareSort("Slot")
    peek, poke = Function("peek", shelf, slot, IntSort()), Function("poke", shelf, slot, IntSort(), shelf)
    t, s = Const("t", shelf), Const("s", slot)
    model = model_of(either, lo == hi, axiom=ForAll([t, s, i], peek(poke(t, s, i), s) == i))
    assert model.eval(peek(poke(t, s, 12), s), model_completion=True) == 12
    assert model.eval(peek(poke(model[t], model[s], 13), s)) == 13


@pytest.mark.parametrize("path", SAT_CASES, ids=lambda path: path.stem)
def test_instances_hold_far_from_the_ground_terms(solver, path):
    ctx = z3.Context()
    solver = type(solver)(ctx=ctx)
    solver.add(z3.parse_smt2_file(str(path), ctx=ctx))
    assert solver.check() == sat
    for formula in solver.assertions():
        if z3.is_quantifier(formula):
            sorts = [formula.var_sort(n) for n in reversed(range(formula.num_vars()))]
            args = [sort.cast(17 + n) if sort == IntSort(ctx) else z3.FreshConst(sort) for n, sort in enumerate(sorts)]
            formula = z3.substitute_vars(formula.body(), *args)
        # z3 evaluates no quantifier, in its own models either.
        if z3.is_quantifier(formula) and formula.is_exists():
            elements = solver.model().get_universe(formula.var_sort(0))
            formula = z3.Or([z3.substitute_vars(formula.body(), element) for element in elements])
        assert z3.is_true(solver.model().eval(formula, model_completion=True)), formula
