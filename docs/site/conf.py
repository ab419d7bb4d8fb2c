"""Sphinx's settings. Every script, font and style is copied into the site."""

project = html_title = "sovlib"
author = "The sovlib developers"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
suppress_warnings = ["toc.not_included"]

nb_execution_mode = "off"
nb_render_markdown_format = "gfm"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # the sidebar has the search already
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = False
