import pytest
import z3

import lte_prep


def too_strict(solver):
    box = z3.DeclareSort("Box")
    wrap, unwrap = z3.Function("wrap", z3.IntSort(), box), z3.Function("unwrap", box, z3.IntSort())
    x, a, b = z3.Ints("x a b")
    solver.add(z3.ForAll([x], unwrap(wrap(x)) == x, patterns=[unwrap(wrap(x))], qid="a<b"))
    solver.add(wrap(a) == wrap(b), a != b)
    return solver


def test_a_solver_is_diagnosed_under_its_own_parameters():
    solver = too_strict(lte_prep.Solver())
    solver.set(auto_config=False, mbqi=False)
    diagnosis = solver.diagnose(timeout=120)
    [finding] = diagnosis.findings
    assert (finding.kind, finding.axioms) == ("missed", ("a<b",))
    assert ":pattern ((wrap x))" in finding.advice and ":pattern ((wrap x))" in diagnosis.fixed
    assert repr(diagnosis).startswith("warning[missed]")
    assert "a&lt;b" in diagnosis._repr_html_() and "a<b" not in diagnosis._repr_html_()
    assert lte_prep.diagnose(solver, timeout=120).findings == diagnosis.findings


def test_a_plain_solver_a_text_and_a_file_are_taken(tmp_path):
    plain = z3.Solver()
    plain.add(z3.Int("n") != z3.Int("n") + 0)
    assert lte_prep.diagnose(plain, timeout=120).findings == ()
    script = "(declare-const n Int)(assert (not (distinct n 3)))(check-sat)"
    (tmp_path / "goal.smt2").write_text(script)
    for problem in (script, tmp_path / "goal.smt2"):
        [finding] = lte_prep.diagnose(problem, timeout=120).findings
        assert (finding.kind, finding.terms) == ("counterexample", ("n = 3",))
    with pytest.raises(z3.Z3Exception, match="`m`"):
        lte_prep.diagnose("(assert (> m 0))")
