"""What a reader does by hand, in one real kernel: shows a figure, and reruns only some cells."""

import json
import os
from types import SimpleNamespace

import matplotlib
import pytest
from helpers import LESSONS, REVIEWS, cells
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from lessons import code_with
from matplotlib.colors import to_hex
from records import COPIES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs cells, and gives the pictures and the text that the last of them showed."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    inline = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    manager.start_kernel(cwd=str(tmp_path_factory.mktemp("reader")), env=inline)
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(timeout=300)

    def run(*sources):
        for source in sources:
            seen = []
            reply = client.execute_interactive(source, output_hook=seen.append, timeout=300)
            assert reply["content"]["status"] == "ok", reply["content"]["evalue"]
        outputs = [message["content"] for message in seen]
        bundles = [output.get("data", {}) for output in outputs]
        text = [output.get("text", "") for output in outputs]
        text += [bundle.get("text/markdown", "") for bundle in bundles]
        return SimpleNamespace(pictures=sum("image/png" in x for x in bundles), text="".join(text))

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def up_to_the_figure(code):
    """The parameters cell, the set-up, the cells after it, and the figure's own."""
    sources = []
    for source, tags in code:
        if "parameters" in tags:
            sources.clear()
        if "illustration" not in tags and "explorer" not in tags:
            sources.append(source)
        if "figure" in tags:
            return sources


def code_of(path):
    """The code cells and their tags."""
    code = (cell for cell in cells(path) if cell["cell_type"] == "code")
    return [("".join(cell["source"]), cell["metadata"].get("tags", [])) for cell in code]


def a_readers_copy(release, key):
    (path,) = (x for x in COPIES if x.parent.name == release and x.name.startswith(key))
    return [(cell["source"], cell["tags"]) for cell in json.loads(path.read_bytes())]


def titles(run):
    """Those of the panels of the figure that was drawn last."""
    return run("print(*(ax.get_title() for ax in fig.axes), sep='; ', end='')").text


@pytest.fixture
def fig2(run):
    """The cells of notebook 02, in a kernel that has just run them as far as the simulation."""
    usual, set_up, simulation, figure = up_to_the_figure(code_of(LESSONS[2]))
    run("%reset -f", usual, set_up, simulation)
    return SimpleNamespace(simulation=simulation, figure=figure)


def test_running_a_lesson_leaves_the_settings_and_the_backend_as_they_were(run):
    """This test comes first, so that the lesson is the first to use pyplot in the kernel."""
    run(
        "import matplotlib.pyplot as plt\nplt.rcParams['font.size'] = 17",
        "from sovlib.notebook.review import run_lesson\nrun_lesson('05', {'trials': 10})",
    )
    assert run("print(plt.rcParams['font.size'], plt.rcParams['pdf.fonttype'])").text == "17.0 3\n"
    assert run("_ = plt.plot([1, 2])").pictures == 1


def test_a_figure_shows_once_before_and_after_pyplot_has_been_used(run):
    run("import matplotlib\nmatplotlib.rcdefaults()")  # in case a lesson has chosen its style
    drawn = "from sovlib import show\nfig, ax = show.figure()\nax.plot([1, 2])\n"
    for _ in range(2):
        assert run(drawn + "fig").pictures == 1
        assert run(drawn + "fig.show()").pictures == 1
        assert run(drawn + "show.picture(fig, 'A line')").pictures == 1
        assert run("import matplotlib.pyplot as plt\nplt.plot([1, 2])").pictures == 1
    assert run("print(plt.rcParams['lines.linewidth'], plt.get_fignums())").text == "1.5 []\n"


def test_a_parameter_may_be_set_in_the_cell_that_uses_it(run, fig2):
    shown = run(f"a = 0.3\n{fig2.simulation}", fig2.figure)
    assert shown.pictures == 1 and "default settings: a = 0.3." in shown.text
    assert titles(run).startswith("a = 0.3,")


@pytest.mark.parametrize("own", ["import time\nstart = time.time()", "for d in (3, 4):\n    pass"])
def test_a_readers_own_variable_leaves_the_figure_as_it_was(run, fig2, own):
    shown = run(own, fig2.figure)
    assert shown.pictures == 1 and "Changed" not in shown.text
    assert titles(run).startswith("a = 0.8, d = 2,")


def test_a_number_that_is_typed_into_the_call_reaches_the_title(run, fig2):
    shown = run(fig2.simulation.replace("vehicles", "100"), fig2.figure)
    assert shown.pictures == 1 and "default settings: vehicles = 100." in shown.text
    assert "100 vehicles" in titles(run)


def test_a_simulation_that_was_only_timed_leaves_the_old_run_with_its_own_title(run, fig2):
    shown = run("a = 0.2", f"%%timeit -n 1 -r 1\n{fig2.simulation}", fig2.figure)
    assert shown.pictures == 1 and "Changed" not in shown.text
    assert titles(run).startswith("a = 0.8,")


def test_rerunning_only_the_figure_gives_the_old_one_truly_labelled(run):
    *above, figure = up_to_the_figure(code_of(LESSONS[4]))
    shown = run("%reset -f", *above, "a = 0.5", figure)
    assert shown.pictures == 1 and "Changed" not in shown.text
    assert titles(run) == "a = 0.2; a = 0.8"


def test_pyplot_shows_and_saves_a_lessons_figure_as_it_does_any_other(run):
    assert run("%reset -f", *up_to_the_figure(code_of(LESSONS[7]))).pictures == 1
    assert run("for _ in range(2):\n    draw(histories)\n    plt.show()").pictures == 2
    run("draw(histories)\nplt.savefig('mine.png')")
    assert float(run("print(plt.imread('mine.png').min())").text) == 0  # it has black in it


def test_a_readers_own_plots_have_the_usual_colours_and_our_figure_is_still_grey(run):
    run("%reset -f", *up_to_the_figure(code_of(LESSONS[4])))
    own = """
from matplotlib.colors import to_hex
curves = plt.plot([0, 1]) + plt.plot([1, 0])
bars = [plt.hist([0, 1], color=colour)[2][0] for colour in ("C0", "C1")]
print(*(to_hex(x.get_color()) for x in curves), *(to_hex(x.get_facecolor()) for x in bars))
print(*(to_hex(f"C{k}") for k in range(10)))
"""
    usual = matplotlib.rcParamsDefault["axes.prop_cycle"].by_key()["color"]
    assert run(own).text.split() == list(map(to_hex, 2 * usual[:2] + usual))
    colour = "print(np.ptp(plt.imread('output/fig4_metastable_decay.png')[..., :3], axis=2).max())"
    assert float(run(colour).text) == 0


def test_a_table_names_its_ring_after_a_parameter_has_changed(run, fig2):
    shown = run("vehicles, speed_a, effort = 500, [0.8], 0.05", code_with("02", "jam_speeds"))
    assert "400 vehicles on a ring of 1,000 sites" in shown.text


def test_a_figure_is_saved_under_the_readers_settings(run, fig2):
    run(fig2.figure, "plt.rcParams['svg.fonttype'] = 'none'", "fig.savefig('mine.svg')")
    svg = run("from pathlib import Path\nprint(Path('mine.svg').read_text('utf-8'))").text
    assert "400 vehicles on 1000 sites</text>" in svg


def test_a_verdict_is_on_a_run_and_its_own_sensitivity(run):
    usual, *rest = up_to_the_figure(code_of(REVIEWS[1]))
    claim = code_with("R1", 'Evidence("eq13"')
    before = run("%reset -f", usual, "length, vehicles, steps = 100, 40, 200", *rest, claim)
    assert "> **Confirmed.**" in before.text
    assert run("a = 0.3", claim).text == before.text


def test_a_readers_variables_cannot_reach_a_verdict(run):
    usual, *rest = up_to_the_figure(code_of(REVIEWS[2]))
    claim = code_with("R2", "def drift"), code_with("R2", 'Evidence("fig2-backward"')
    before = run("%reset -f", usual, "speed_a = 0.8", *rest, *claim)
    assert "> **Confirmed.**" in before.text
    assert run("length = 10", *claim).text == before.text


@pytest.mark.parametrize("release", ["1.3", "1.4"])
def test_a_copy_from_an_earlier_release_labels_its_figure_and_never_withholds_it(run, release):
    usual, set_up, simulation, *drawing, figure = up_to_the_figure(a_readers_copy(release, "02"))
    fewer = usual.replace("vehicles = 400", "vehicles = 300")
    first = run("%reset -f", usual, set_up, simulation, *drawing, figure)
    assert first.pictures == 1 and "Changed" not in first.text

    assert run(fewer, figure).pictures == 1
    fresh = run(set_up, simulation, figure)
    assert fresh.pictures == 1 and "default settings: vehicles = 300." in fresh.text
    assert "300 vehicles" in titles(run)

    back = run(usual, set_up, simulation, figure)
    assert back.pictures == 1 and "Changed" not in back.text
    assert run("for d in (3, 4):\n    pass", figure).pictures == 1


def test_the_set_up_corrects_the_parameters_or_names_the_one_at_fault(run):
    usual, set_up, *_ = up_to_the_figure(code_of(LESSONS[5]))
    assert "check_a = [0.4]" in run("%reset -f", usual + "\ncheck_a = 0.4", set_up).text
    assert run("print(check_a)").text == "[0.4]\n"
    with pytest.raises(AssertionError, match="a must be a number"):
        run(usual + "\na = 7", set_up)


def test_only_a_reader_who_kept_the_default_folder_may_go_on_without_saving(run, tmp_path):
    (tmp_path / "output").touch()  # A file in the folder's place stops even root.
    usual, *rest = (source for source, _ in code_of(REVIEWS[5])[1:])
    quick = usual + "\ntrials = 100"
    run("%reset -f", f"import os\nos.chdir({str(tmp_path)!r})", quick)
    said = "".join(run(source).text for source in rest)
    assert "fig5.claims.json could not be saved in out = 'output'" in said
    assert "Eq. 19 equals Eq. 18" in said

    with pytest.raises(AssertionError, match="could not be saved in out = 'output/mine'"):
        run(quick + "\nout = 'output/mine'", *rest)

    as_a_command = "from sovlib.cli.kernel_setup import begin\nbegin(get_ipython(), '.')"
    with pytest.raises(AssertionError, match=r"Errno.*'output"):
        run(as_a_command, quick, *rest)
