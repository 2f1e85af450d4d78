import doctest
from pathlib import Path


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    page = Path(__file__).parents[3] / "docs" / "python.md"
    examples = doctest.DocTestParser().get_doctest(page.read_text().replace("```", "\n"), {}, page.name, str(page), 0)
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0 and attempted > 10
