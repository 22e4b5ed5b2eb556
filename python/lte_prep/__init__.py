"""z3py's `Solver`, with lte-prep behind `check`.

from z3 import *
from lte_prep import Solver
"""

from ._marks import local
from ._solver import Solver

__all__ = ["Solver", "local"]
