"""How the site rewrites Markdown, code and pictures. None of this needs a build."""

import io
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from helpers import NOTEBOOKS, TOP, cells
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from sovlib._support import files

sys.path.insert(0, str(TOP / "docs" / "site"))
import build
import exercises
import front
import listings
from anchors import claim_targets
from pages import Page
from pictures import PANELS, Picture, Pictures, stack
from rewrites import raw, web_markdown

ONLY = '<span class="notebook-only">'
REWRITTEN = {
    '<h6 hidden="hidden">eq-2</h6> Kept. <h6 hidden="hidden">eq-3</h6>': " Kept. ",
    '<h6 hidden="hidden"><pre>eq-2</pre></h6> Kept.': " Kept.",
    f"Look. {ONLY}Press\n`Shift+Enter`.</span> Think. {ONLY}Run it.</span>": "Look. Think.",
    f"Look{ONLY}, <span>and</span> run it</span>.": "Look.",
    f"- One\n- {ONLY}Two</span>\n- Three": "- One\n- Three",
    f"{ONLY}Run it.</span> Look. {ONLY}Again.</span>\nThink.": " Look.\nThink.",
    "### Eq. 21": "### Equation 21",
    "[Eq. 7](../a.ipynb#eq-7), [it](#eq-8)": (
        '<a href="../a.html#eq-7">Eq. 7</a>, <a href="#eq-8">it</a>'
    ),
    "<summary>$a<1$</summary>": r'<summary><span class="math">\(a&lt;1\)</span></summary>',
}


@pytest.mark.parametrize("text", REWRITTEN)
def test_prose_is_rewritten_and_the_same_words_in_code_are_not(text):
    assert web_markdown(text) == REWRITTEN[text]
    indented = "    " + text.replace("\n", "\n    ")
    blocks = [f"```\n{text}\n```", f"~~~md\n{text}\n~~~", indented, f"- ```\n{indented}\n  ```"]
    for code in [*blocks, f"So `` {text.splitlines()[0]} `` it is."]:
        assert web_markdown(f"{code}\n\n{text}") == f"{code}\n\n{REWRITTEN[text]}"


def test_a_stray_backtick_does_not_make_code_of_the_paragraphs_after_it():
    assert web_markdown("A ` sign.\n\n### Eq. 1\n\nA ` sign.").count("Equation 1") == 1


def test_the_manuals_example_of_an_anchor_survives():
    assert "<h6 hidden" in web_markdown((TOP / "docs/development.md").read_text(encoding="utf-8"))


def png(width, height):
    Image.new("RGB", (width, height)).save(file := io.BytesIO(), "png")
    return file.getvalue()


def readme_with(launchers="", findings=""):
    return (
        f"# Title\n\nWhat it is.\n\n<!-- binder -->{launchers}<!-- /binder -->\n\nRun make.\n\n"
        f"## Does it match the paper?\n\n{findings}\n\n## Read along\n\nA list.\n\n## Use\n"
    )


def test_the_front_page_keeps_the_readmes_words_and_code(tmp_path):
    code = "```sh\n# a comment\n<!-- and another -->\n```"
    figures = '<img src="figures/fig1_x.png" alt="A loop">\n\n![A "loop"](figures/fig1_x.png)'
    readme = readme_with("How to launch.", f"{code}\n\n{figures}")
    pictures = {1: Picture(png(9, 6), "Other", 600, 1)}
    text = front.about(readme, pictures, Pictures(tmp_path), report=False)
    assert text.split()[:3] == ["What", "it", "is."] and code in text and "A list." in text
    assert 'alt="A loop"' in text and 'alt="A &quot;loop&quot;"' in text


def test_the_front_page_leaves_the_owners_and_developers_instructions_to_the_manual():
    text = front.for_students((TOP / "README.md").read_text(encoding="utf-8"), report=False)
    assert "## Does it match the paper?" in text
    for words in "GitHub and paste", "links.py", "make test", ".venv", "development.md", "--width":
        assert words not in text
    assert "binder/links.py" in (TOP / "docs/install.md").read_text(encoding="utf-8")
    with pytest.raises(LookupError, match="no section 'Read along'"):
        front.for_students(readme_with().replace("Read along", "Contents"), report=False)


@pytest.mark.parametrize("report", [True, False])
def test_the_findings_and_the_menu_lead_to_the_report_only_if_there_is_one(report):
    text = front.page(front.for_students(readme_with(), report), report)
    findings = text.partition(front.FINDINGS)[2].partition("\n## ")[0]
    assert findings.count("(report.md)") == text.count("(report.md)") == report
    assert ("report" in text.splitlines()) == report


def test_the_front_page_and_the_start_page_share_no_phrase():
    def phrases(text):
        words = re.findall(r"[a-z]+", text.lower())
        return {tuple(words[i : i + 5]) for i in range(len(words) - 4)}

    assert not phrases(front.OPENING) & phrases("".join(cells(NOTEBOOKS[0])[0]["source"]))


def test_only_the_badge_gives_an_address_on_binder():
    address = "https://mybinder.org/v2/gh/OWNER/REPO/HEAD?urlpath=lab/tree/"
    assert front.binder_address(f"Open `{address}notebooks/a.ipynb`.") == ""
    assert front.binder_address(f"[![Launch on Binder](b.svg)]({address}notebooks/a)") == address


def test_each_badge_gives_its_own_address_and_becomes_words(tmp_path):
    binder = "https://mybinder.org/v2/gh/OWNER/blob/HEAD?urlpath=lab/tree/"
    colab = "https://colab.research.google.com/github/OWNER/blob/blob/v%2F1/"
    readme = f"[![Launch on Binder](b.svg)]({binder}notebooks/a) or `{colab}`"
    assert front.colab_address(readme) == ""
    readme += f"\n\n[![Open in Colab](c.svg)]({colab}notebooks/a)"
    assert (front.binder_address(readme), front.colab_address(readme)) == (binder, colab)
    text = front.about(readme_with(readme), {}, Pictures(tmp_path), report=False)
    assert f"\n[Open in Colab]({colab}" in text


@pytest.mark.parametrize("number", PANELS)
def test_a_figure_is_cut_into_panels_where_it_is_blank_and_loses_nothing(number):
    (path,) = TOP.glob(f"figures/fig{number}_*.png")
    with Image.open(path) as figure:
        ink = np.asarray(figure.convert("L")) < 255
        column = stack(figure, PANELS[number])
    unshown, stacked = ink.copy(), 0
    for left, top, right, bottom in (box for panel in PANELS[number] for box in panel):
        part = ink[top:bottom, left:right]
        assert not (part[0].any() or part[-1].any())
        for edge in {left, right} - {0, figure.width}:
            assert not (ink[top:bottom, edge - 1] & ink[top:bottom, edge]).any()
        unshown[top:bottom, left:right] = False
        stacked += part.sum()
    assert not unshown.any() and column.width < 0.55 * figure.width
    assert (np.asarray(column.convert("L")) < 255).sum() == stacked


def code(source, *tags, printed=""):
    outputs = [new_output("stream", text=printed)] if printed else []
    return new_code_cell(source, metadata={"tags": list(tags)}, outputs=outputs)


def exercise(name):
    return [
        code(f"def {name}(a, n=2):\n    pass  # your code", "exercise"),
        code(f"exercise.check({name}, cases)", "check", printed="Not answered yet"),
        new_markdown_cell("Solution"),
    ]


def shown(folder, *below):
    """What a page made of these cells has under its title: text, listings and printed output."""
    path = Path("notebooks/00_trial.ipynb")
    code_only = SimpleNamespace(html=lambda number, source: source)  # in place of its pictures
    notebooks = {path: new_notebook(cells=[new_markdown_cell("# Title"), *below])}
    parts = []
    for cell in Page(path, notebooks, Pictures(folder), code_only).cells()[1:]:
        parts += [] if "remove-input" in listings.tags(cell) else [cell.source.strip()]
        parts += [output.text for output in cell.get("outputs", [])]
    return parts


def test_a_page_offers_colab_only_if_it_has_an_address_and_never_shows_the_install_cell(tmp_path):
    path = Path("notebooks/appendix/A1_trial.ipynb")
    install = code("".join(cells(NOTEBOOKS[0])[1]["source"]), "install")
    notebooks = {path: new_notebook(cells=[new_markdown_cell("# Title"), install])}

    def text(colab):
        page = Page(path, notebooks, Pictures(tmp_path), exercises=None, colab=colab)
        return "\n".join(cell.source for cell in page.cells())

    assert "[Open in Colab](there/notebooks/appendix/A1_trial.ipynb)" in text("there/")
    assert "colab" not in text("").lower() and "pip" not in text("")


def test_a_page_lists_what_teaches_and_shows_only_the_outputs_of_set_up_and_sketches(tmp_path):
    listed = [
        "print(lessons.trial.speed(a))",
        "speeds = lessons.trial.speeds(a)",
        "run = sovlib.simulate(a=a)\nlessons.trial.picture(run)",
    ]
    assert shown(
        tmp_path,
        code("a = 1  # sensitivity", "parameters"),
        code("import sovlib", "set-up", printed="A table"),
        code("lessons.trial.sketch()", "illustration", printed="A sketch"),
        code("from sovlib import lessons\n\nlessons.trial.other(\n    a\n)", printed="Another"),
        *(code(source, "illustration") for source in listed),
    ) == ["a = 1  # sensitivity", "A table", "A sketch", "Another", *listed]


def test_the_cell_for_a_readers_own_files_is_listed_without_its_output(tmp_path):
    listing, where = shown(tmp_path, code("compare_them()", "own-files", printed="None found"))
    assert listing == "compare_them()" and "downloaded notebook" in where


def verdict(*claims):
    outputs = [new_output("display_data", metadata={"claim": claim}) for claim in claims]
    return new_code_cell("judge()", outputs=outputs)


def test_a_claims_anchor_is_at_its_heading_or_else_just_after_the_verdict_before_it():
    notebook = [
        new_markdown_cell("## The figure"),
        code("measure()", printed="Done"),
        new_markdown_cell("## A claim"),
        code("def helper(): ..."),
        new_markdown_cell("How we test it."),
        verdict("first"),
        new_markdown_cell("Two more under the same heading."),
        verdict("second", "third"),
    ]
    assert claim_targets(notebook) == {2: "(claim-first)=", 6: "(claim-second)=\n(claim-third)="}


def test_an_exercise_of_several_steps_says_once_where_it_runs(tmp_path):
    parts = shown(
        tmp_path,
        *[new_markdown_cell("### Derive it all"), *exercise("first"), *exercise("second")],
        *[new_markdown_cell("### Another"), *exercise("third")],
    )
    tasks = [part for part in parts if not part.startswith("#")]
    assert tasks[1::2] == ["Solution"] * 3
    assert [task.split("`")[1] for task in tasks[::2]] == [
        f"{name}(a, n=2)" for name in ("first", "second", "third")
    ]
    assert ["downloaded notebook" in task for task in tasks[::2]] == [True, False, True]


def test_an_explorer_is_run_after_the_parameters_and_the_set_up_and_no_other_cell(tmp_path):
    parts = shown(
        tmp_path,
        code("top = 3", "parameters"),
        code("from sovlib import lessons", "set-up"),
        code("run = take_minutes()"),
        code("lessons.trial.explorer(top)", "explorer"),
        code("top = 5"),
    )
    needed = "top = 3\nfrom sovlib import lessons\nlessons.trial.explorer(top)"
    assert raw(needed).strip() in parts


@pytest.mark.parametrize("call", ["one_off(3)", "explore.Explorer(partial(draw, top=3), sliders)"])
def test_an_explorer_that_was_made_for_one_lesson_is_drawn_at_every_stop(call):
    source = f"""
from functools import partial
from ipywidgets import IntSlider
sliders = dict(n=IntSlider(4, min=2, max=8, step=2))
def draw(ax, n, top):
    return "It is %d." % (n * top)
def one_off(top):
    return explore.Explorer(partial(draw, top=top), sliders)
{call}"""
    assert exercises.run(source).text == "It is 12."
    assert exercises.settings_for(exercises.run(source)) == [{"n": [2, 4, 6, 8]}]


def test_an_explorers_settings_do_not_depend_on_how_its_call_is_written():
    def grids(source):
        return exercises.settings_for(exercises.run(source))

    assert grids("make = explore.cluster\nmake()  # not leaving") == exercises.ENTERING
    assert grids("case = 'leaving from headway 1'\nexplore.cluster(case)") == exercises.LEAVING


def test_the_menu_has_every_page_of_the_manual():
    assert sorted(front.MANUAL) == sorted(path.stem for path in TOP.glob("docs/*.md"))


def test_no_lesson_shows_plumbing():
    plumbing = r"parameters\.settle|remembered_|@cache|namedtuple|^ *del "
    for name in files.LESSONS:
        lesson = nbformat.read(TOP / "notebooks" / name, as_version=4).cells
        assert re.findall(plumbing, "\n".join(map(listings.listing, lesson)), re.M) == [], name


def test_the_hints_in_a_stub_are_kept():
    stub = 'def f(a):\n    """One number."""\n    # Use Eq. 18.\n    pass  # your code'
    assert listings.task(stub) == ("`f(a)`", "One number. Use Eq. 18.")


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    with pytest.raises(SystemExit, match="left alone"):
        build.main(tmp_path)
    assert (tmp_path / "mine.txt").read_text() == "mine"
