"""Turns the report, which is made to stand alone, into a page of the site."""

import re

# Sphinx lists only its own pages in the menu. So it builds this one, and the report replaces it.
PLACEHOLDER = "# The report\n"
BACK = '<nav><a href="index.html">← Back to the site</a></nav>'
# The theme's switch keeps the reader's choice under this name. With "auto", the system decides.
THEME = """<script>
if (["light", "dark"].includes(localStorage.mode)) {
  document.documentElement.style.colorScheme = localStorage.mode;
}
</script>"""
LINK_TO_TEST = re.compile(r'href="#test-([^"]+)" data-notebook="([^"]+)\.ipynb"')
LISTINGS = re.compile(r'<section id="tests">.*?</section>', re.DOTALL)
MENTION_OF_LISTINGS = re.compile(r'<p class="on-paper">.*?</p>', re.DOTALL)


def for_site(report: str) -> str:
    """Each claim then leads to its place in a notebook, so the report need not list the tests."""
    report = LINK_TO_TEST.sub(r'href="\2.html#claim-\1"', report)
    report = MENTION_OF_LISTINGS.sub("", LISTINGS.sub("", report))
    report = report.replace("</head>", f"{THEME}</head>", 1)
    return re.sub(r"<body[^>]*>", rf"\g<0>{BACK}", report, count=1)
