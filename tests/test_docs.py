import re

import pytest

from tests.support import ROOT

EXAMPLES = [
    pytest.param(code, id=f"{page.name}-{number}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_an_example_runs_and_uses_the_package(monkeypatch, code):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(code, names)
    assert names.keys() & {"ga", "AnnealingSampler"}
