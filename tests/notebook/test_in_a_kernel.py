"""What a reader does by hand, in one real kernel: shows a figure, and reruns only some cells."""

import json
from types import SimpleNamespace

import pytest
from helpers import COPIES, NOTEBOOKS, cells
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs cells, and gives the pictures and the text that the last of them showed."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(cwd=str(tmp_path_factory.mktemp("reader")))
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(timeout=300)

    def run(*sources, fails=False):
        for source in sources:
            seen = []
            reply = client.execute_interactive(source, output_hook=seen.append, timeout=300)
            assert fails or reply["content"]["status"] == "ok", reply["content"]["evalue"]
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
        if "illustration" not in tags and "explorer" not in tags:
            sources.append(source)
        if "figure" in tags:
            return sources


def ours(number):
    """The code cells and their tags, from the parameters cell on."""
    _install, *code = (cell for cell in cells(NOTEBOOKS[number]) if cell["cell_type"] == "code")
    return [("".join(cell["source"]), cell["metadata"].get("tags", [])) for cell in code]


def a_readers_copy(number):
    (path,) = (x for x in COPIES if x.parent.name == "1.3" and x.name.startswith(f"0{number}"))
    return [(cell["source"], cell["tags"]) for cell in json.loads(path.read_bytes())]


def test_a_figure_shows_once_before_and_after_pyplot_has_been_used(run):
    drawn = "from sovlib import show\nfig, ax = show.figure()\nax.plot([1, 2])\n"
    for _ in range(2):
        assert run(drawn + "fig").pictures == 1
        assert run(drawn + "fig.show()").pictures == 1
        assert run(drawn + "show.picture(fig, 'A line')").pictures == 1
        assert run("import matplotlib.pyplot as plt\nplt.plot([1, 2])").pictures == 1
    assert run("print(plt.rcParams['lines.linewidth'], plt.get_fignums())").text == "1.5 []\n"


@pytest.mark.parametrize("code", [ours, a_readers_copy])
def test_a_caption_is_true_of_the_values_in_force(run, code):
    usual, set_up, simulation, *drawing, figure = up_to_the_figure(code(2))
    fewer = usual.replace("vehicles = 400", "vehicles = 300")
    assert "Changed" not in run("%reset -f", usual, set_up, simulation, *drawing, figure).text

    too_soon = run(fewer, figure)
    assert too_soon.pictures == 0 and "caption" not in too_soon.text
    assert "now vehicles = 300" in too_soon.text and simulation.split("\n")[0] in too_soon.text
    assert run(set_up, figure).pictures == 0

    fresh = run(simulation, figure)
    assert fresh.pictures == 1 and "committed figure: vehicles = 300." in fresh.text
    back = run(usual, simulation, figure)
    assert back.pictures == 1 and "Changed" not in back.text
    assert run("steps = 50", figure).pictures == 0


def test_the_record_survives_timing_a_failure_and_a_resumed_run(run):
    usual, set_up, simulation, *drawing, figure = up_to_the_figure(ours(2))
    fewer = usual.replace("vehicles = 400", "vehicles = 300")
    run("%reset -f", usual, set_up, simulation, *drawing)
    assert run("d = 2.0", figure).pictures == 1
    assert run(fewer, f"%%time\n{figure}").pictures == 0
    assert run("run = run.resume(steps, record=True)", figure).pictures == 0
    assert run(f"%%time\n{simulation}", figure).pictures == 1
    assert run(f"{simulation}\na = 0.3", figure).pictures == 0
    run(usual, f"{simulation}\nraise KeyboardInterrupt", fails=True)
    assert run(figure).pictures == 1


def test_a_parameter_is_followed_through_a_function(run):
    usual, *rest, figure = up_to_the_figure(ours(3))
    short = usual.replace("length = 1000", "length = 30").replace("[0.2, 0.4, 0.6, 0.8]", "0.8")
    assert run("%reset -f", short, *rest, figure).pictures == 1
    assert "now length = 40" in run(short.replace("length = 30", "length = 40"), figure).text


def test_only_the_parameters_cell_is_corrected(run):
    usual, set_up, *_ = up_to_the_figure(ours(5))
    run("%reset -f", usual, set_up)
    assert (
        run(usual + "\ncheck_a = 0.4", "print(check_a, changed)").text == "[0.4] check_a = [0.4]\n"
    )
    assert "a must be a number" in run(usual + "\na = 7").text
    assert run(usual, "check_a = 0.4", "print(check_a)").text == "0.4\n"
    assert "needs check_a = [0.4]" in run("max(check_a)", fails=True).text
    own = "fig, ax = show.figure()\nax.set_title(a)"
    assert run(own, "a = 0.1", "show.picture(fig, 'My own')").pictures == 1


def test_where_nothing_can_be_saved_a_notebook_runs_to_its_end_but_a_command_fails(run):
    usual, *rest = (source for source, tags in ours(5) if "explorer" not in tags)
    run("%reset -f", "open('file', 'w').close()", usual + "\ntrials = 100\nout = 'file/out'")
    said = "".join(run(source).text for source in rest)
    assert said.count("could not be saved in out = 'file/out'") == 1
    assert "Eq. 19 equals Eq. 18" in said

    run("from sovlib.cli.inside import begin", "begin(get_ipython(), '.')")  # as a command does
    with pytest.raises(AssertionError, match="could not be saved in out = 'file/other'"):
        run(usual + "\ntrials = 100\nout = 'file/other'", *rest)
