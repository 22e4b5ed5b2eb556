import pytest
import z3

import lte_prep


class Outsourcing(lte_prep.Solver):
    """z3 gives up at once in this process, so that every answer is lte-prep's."""

    def check(self, *assumptions):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(z3.Solver, "check", give_up_if_outsourcing)
            return super().check(*assumptions)


def give_up_if_outsourcing(solver, *assumptions, check=z3.Solver.check):
    return z3.unknown if isinstance(solver, Outsourcing) else check(solver, *assumptions)


@pytest.fixture
def solver(monkeypatch):
    """A solver whose answers come from lte-prep's lazy engine."""
    monkeypatch.setenv("LTE_PREP_OPTIONS", "--engine lazy")
    monkeypatch.setattr("lte_prep._race.GRACE", 60)
    monkeypatch.setattr("lte_prep._race.MARKED_GRACE", 60)
    return Outsourcing()


@pytest.fixture(params=["lazy", "auto"])
def either(request, solver, monkeypatch):
    """The same, and one whose answers come from any of the engines."""
    monkeypatch.setenv("LTE_PREP_OPTIONS", f"--engine {request.param}")
    return solver
