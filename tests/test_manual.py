import re

import pytest

from tests.manual import BLOCK, PAGES, ROOT, RUNNABLE, run_block

WITH_EXAMPLES = [
    page for page in PAGES if any(block[1] in RUNNABLE for block in BLOCK.finditer(page.read_text("utf-8")))
]


def words(text):
    """The last of a radius's ten digits may differ from one CPU to the next."""
    return [pytest.approx(float(word), rel=1e-8) if re.fullmatch(r"\d+\.\d+", word) else word for word in text.split()]


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.parent != ROOT)) for page in WITH_EXAMPLES],
)
def test_every_example_runs_and_prints_what_is_shown(page, tmp_path):
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language in RUNNABLE:
            output = run_block(language, text, tmp_path)
            if language == "console":
                found = [float(word) if re.fullmatch(r"\d+\.\d+", word) else word for word in output.split()]
                assert found == words(text.partition("\n")[2])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_names_exists(page):
    text = page.read_text("utf-8")
    targets = re.search(r"\.PHONY:(.*)", (ROOT / "Makefile").read_text())[1].split()
    assert set(re.findall(r"(?:^|`)make ([a-z-]+)", text, re.MULTILINE)) <= set(targets)
    files = [page.parent / link for link in re.findall(r"\]\((?!https:)([^)#]+)", text)]
    files += [ROOT / name for name in re.findall(r"`((?:gpunbt|tests|kernels|bench)/[\w/.]*)`", text)]
    assert [path for path in files if not path.exists()] == []
    for language, block in BLOCK.findall(text):  # no example hides in a block that is not run
        assert language in RUNNABLE or not re.search(r"^(\$ )?gpunbt |^import ", block, re.MULTILINE)
