"""z3py's `Solver`, with lte-prep behind `check`.

from z3 import *
from lte_prep import Solver
"""

from ._answer import Evidence
from ._diagnose import Diagnosis, Finding, diagnose
from ._install import install
from ._marks import local
from ._plot import Picture
from ._solver import Solver

__version__ = "0.2.0"
__all__ = ["Diagnosis", "Evidence", "Finding", "Picture", "Solver", "__version__", "diagnose", "install", "local"]
