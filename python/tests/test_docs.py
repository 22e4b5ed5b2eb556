"""The manual's examples print what their comments say."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_examples(capsys):
    pages = [page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))]
    examples = [block for page in pages for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)]
    assert examples
    for example in examples:
        exec(example, {})  # noqa: S102
        assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*  # (.*)", example, re.MULTILINE)
