"""Links in the manual, and the code's references to it."""

import re


def headings(page):
    return re.findall(r"^#+ (.+)$", page.read_text(), re.M)


def test_links_lead_to_files_and_headings(source):
    links = [(page, link) for page in [source / "README.md", *source.glob("docs/**/*.md")]
             for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text())]
    assert len(links) > 50
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), (page.name, link)
        if anchor:
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                       for heading in headings(target)]
            assert anchor in anchors, (page.name, link)


def test_comments_cite_headings_that_exist(source):
    cited = set()
    for path in [*source.glob("include/**/*.hpp"), *source.glob("examples/**/*.[ch]pp"),
                 *source.glob("cli/**/*.[ch]pp")]:
        prose = re.sub(r"\s*\n\s*//+", "", path.read_text())
        cited |= set(re.findall(r'(docs/[\w/-]+\.md)(?:, "([^"]+)")?', prose))
    assert len(cited) > 20
    assert [(page, heading) for page, heading in cited
            if heading not in ["", *headings(source / page)]] == []
