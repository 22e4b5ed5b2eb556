"""Problems as users of z3py write them. With `slack` 0 each claim is valid, and with 1 it has a counterexample."""

from z3 import (
    Abs,
    And,
    Array,
    Consts,
    DeclareSort,
    ForAll,
    Function,
    Implies,
    Ints,
    IntSort,
    Not,
    Reals,
    RealSort,
    Store,
)

i, j, lo, hi, size = Ints("i j lo hi size")
cost = Function("cost", IntSort(), IntSort())
STRICT = ForAll([i, j], Implies(i < j, cost(i) < cost(j)))


def steps(slack):
    return [ForAll(i, cost(i + 1) > cost(i)), cost(0) == 0, Not(cost(3) >= 3 + slack)]


def injective(slack):
    return [ForAll([i, j], Implies(cost(i) == cost(j), i == j)), cost(lo) == cost(hi + slack), lo != hi]


def inverse(slack):
    back = Function("back", IntSort(), IntSort())
    return [ForAll(i, back(cost(i)) == i), cost(lo) == cost(hi) + slack, lo != hi]


def lipschitz(slack):
    height, (s, t, end) = Function("height", RealSort(), RealSort()), Reals("s t end")
    bound = ForAll([s, t], Abs(height(s) - height(t)) <= 2 * Abs(s - t))
    return [bound, height(0) == 0, end > 0, height(end) > (2 - slack) * end]


def linked_list(slack):
    cell = DeclareSort("Cell")
    after, rank = Function("after", cell, cell), Function("rank", cell, IntSort())
    c, first, null = Consts("c first null", cell)
    ascending = ForAll(c, Implies(And(c != null, after(c) != null), rank(c) < rank(after(c))))
    third = after(after(first))
    return [ascending, first != null, after(first) != null, third != null, Not(rank(first) + 1 + slack < rank(third))]


def monotone(slack):
    return [ForAll([i, j], Implies(i <= j, cost(i) <= cost(j))), cost(lo) < cost(hi), Not(lo + slack < hi)]


def sorted_array(slack):
    def is_sorted(array, length):
        return ForAll([i, j], Implies(And(0 <= i, i <= j, j < length), array[i] <= array[j]))

    row = Array("row", IntSort(), IntSort())
    appended = Store(row, size, hi)
    return [size > 2, is_sorted(row, size), row[size - 1 - slack] <= hi, Not(is_sorted(appended, size + 1))]


def strict(slack):
    return [STRICT, lo < hi, Not(cost(lo) + slack < cost(hi))]


PROBLEMS = [steps, injective, inverse, lipschitz, linked_list, monotone, sorted_array, strict]
