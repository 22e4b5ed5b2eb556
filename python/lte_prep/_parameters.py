"""The user's parameters, as far as they matter to lte-prep."""

import z3

from . import _programs

Value = bool | int | float | str

_NO_LIMIT = (0, 2**32 - 1)


def _key(name: str) -> str:
    """A solver takes a parameter with or without its module."""
    return name.lower().replace("-", "_").lstrip(":").rpartition(".")[2]


class Parameters:
    def __init__(self) -> None:
        #: As they were set.
        self.written: dict[str, Value] = {}
        self._last: dict[str, Value] = {}
        self._ever: set[tuple[str, str]] = set()

    def add(self, name: str, value: Value) -> None:
        self.written.pop(name, None)
        self.written[name] = self._last[_key(name)] = value
        self._ever.add((_key(name), str(value).lower()))

    @property
    def takes_ctrl_c(self) -> bool:
        return bool(self._last.get("ctrl_c", True))

    def _limit(self, key: str, *global_names: str) -> int | None:
        for value in (self._last[key],) if key in self._last else map(z3.get_param, global_names):
            if int(value) not in _NO_LIMIT:
                return int(value)
        return None

    def timeout(self) -> float | None:
        """In seconds."""
        limit = self._limit("timeout", "solver.timeout", "timeout")
        return limit and limit / 1000

    def rlimit(self) -> int | None:
        return self._limit("rlimit", "rlimit")

    def has_mbqi(self) -> bool:
        return str(self._last.get("mbqi", z3.get_param("smt.mbqi"))).lower() != "false"

    def obstacle(self, ctx: z3.Context) -> str | None:
        """A parameter that changes what a formula means or what an answer has to be. One that was set back may have
        acted already."""
        known = z3.ParamDescrsRef(z3.Z3_get_global_param_descrs(ctx.ref()), ctx)
        unqualified = {known.get_name(index) for index in range(len(known))}
        # After lte-prep has won there would be no proof.
        for name, neutral in {**_programs.assumed_parameters(), "proof": "false"}.items():
            values = {value for key, value in self._ever if key == _key(name)}
            if "." in name or name in unqualified:
                values.add(str(z3.get_param(name)).lower())
            if values - {neutral}:
                return f"the parameter {name}"
        return None
