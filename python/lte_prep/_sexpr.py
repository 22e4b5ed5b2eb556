"""S-expressions. Nothing here recurses, as a function's table is one deep term."""

import re
from collections import deque
from collections.abc import Callable, Iterator

Sexpr = str | list["Sexpr"]

# A lone `"` or `|` starts a token whose end is still to come.
_TOKEN = re.compile(r';.*|[()]|"[^"]*(?:""[^"]*)*"(?!")|\|[^|]*\||[^\s();"|]+|["|]')


class Reader:
    """Takes text in pieces of any size, and collects the expressions on its finished lines."""

    def __init__(self) -> None:
        self.finished: deque[Sexpr] = deque()
        self._open: list[list[Sexpr]] = []
        self._rest = ""

    def feed(self, piece: str) -> None:
        text = self._rest + piece
        end = text.rfind("\n") + 1
        for match in _TOKEN.finditer(text, 0, end):
            token = match.group()
            if token in ('"', "|"):
                end = match.start()
                break
            if token == "(":
                self._open.append([])
            elif token[0] != ";":
                item = self._open.pop() if token == ")" and self._open else token
                (self._open[-1] if self._open else self.finished).append(item)
        self._rest = text[end:]


def parse(text: str) -> list[Sexpr]:
    reader = Reader()
    reader.feed(text + "\n")
    return list(reader.finished)


def parts(whole: Sexpr) -> Iterator[Sexpr]:
    """The expression and everything in it."""
    todo = [whole]
    while todo:
        part = todo.pop()
        yield part
        if isinstance(part, list):
            todo.extend(part)


def atoms(whole: Sexpr) -> set[str]:
    return {part for part in parts(whole) if isinstance(part, str)}


def join(members: list[str]) -> str:
    return f"({' '.join(members)})"


def unparse(whole: Sexpr, atom: Callable[[str], str] = str, group: Callable[[list[str]], str] = join) -> str:
    """The text of an expression. `group` makes that of a list from those of its members."""
    texts: list[list[str]] = [[]]
    todo = [iter([whole])]
    while True:
        member = next(todo[-1], None)
        if isinstance(member, str):
            texts[-1].append(atom(member))
        elif member is not None:
            texts.append([])
            todo.append(iter(member))
        elif len(todo) == 1:
            return texts[0][0]
        else:
            todo.pop()
            members = texts.pop()
            texts[-1].append(group(members))


def string(literal: Sexpr) -> str:
    """What a string literal says."""
    return unparse(literal).removeprefix('"').removesuffix('"').replace('""', '"')
