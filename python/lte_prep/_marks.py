"""The mark on a local axiom. It is the quantifier's id, so it goes wherever the formula does."""

import z3

_MARK = "lte-prep:local"

#: Whether any axiom has been marked.
were_made = False


def local(axiom: z3.QuantifierRef) -> z3.QuantifierRef:
    """The same axiom, marked as local: its instances at the ground terms decide the problem."""
    if not (z3.is_quantifier(axiom) and axiom.is_forall()):
        raise z3.Z3Exception("only a ForAll can be marked as local")
    global were_made
    were_made = True
    count, ctx = axiom.num_vars(), axiom.ctx
    sorts = [axiom.var_sort(i) for i in range(count)]
    patterns = [axiom.pattern(i) for i in range(axiom.num_patterns())]
    no_patterns = [axiom.no_pattern(i) for i in range(axiom.num_no_patterns())]
    marked = z3.Z3_mk_quantifier_ex(
        ctx.ref(),
        True,
        axiom.weight(),
        z3.to_symbol(_MARK, ctx),
        z3.Z3_get_quantifier_skolem_id(ctx.ref(), axiom.ast),
        len(patterns),
        (z3.Pattern * len(patterns))(*(pattern.ast for pattern in patterns)),
        len(no_patterns),
        (z3.Ast * len(no_patterns))(*(term.ast for term in no_patterns)),
        count,
        (z3.Sort * count)(*(sort.ast for sort in sorts)),
        (z3.Symbol * count)(*(z3.Z3_get_quantifier_bound_name(ctx.ref(), axiom.ast, i) for i in range(count))),
        axiom.body().ast,
    )
    return z3.QuantifierRef(marked, ctx)


def is_marked(quantifier: z3.QuantifierRef) -> bool:
    return not quantifier.is_lambda() and bool(quantifier.qid() == _MARK)
