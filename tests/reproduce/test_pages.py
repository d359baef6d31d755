"""The pages that are generated from results/."""

import runpy


def test_the_generated_pages_agree_with_the_record(checkout):
    script = runpy.run_path(str(checkout / "scripts" / "pages.py"))
    pages = [(checkout / name).read_text("utf-8") for name in script["PAGES"]]
    assert all(f"<!-- /{name} -->" in "".join(pages) for name in script["GENERATED"])
    for page in pages:
        assert page == script["regenerated"](page, checkout / "results"), "run: python scripts/pages.py"
