"""Why a check has no verdict."""


class Reason(str):
    """z3's reason, followed by lte-prep's. It also equals z3's alone, as programs test `reason_unknown() == "timeout"`."""

    __slots__ = ("of_z3",)
    of_z3: str

    def __eq__(self, other: object) -> bool:
        return other in (self.of_z3, str(self))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.of_z3)


def joined(of_z3: str, ours: str) -> Reason:
    reason = Reason(f"{of_z3}; lte-prep: {ours}")
    reason.of_z3 = of_z3
    return reason
