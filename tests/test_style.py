"""Drawing leaves the user's matplotlib settings alone, and is not affected by them."""

import copy
import pickle
import threading
from types import SimpleNamespace

import matplotlib
import pytest
from helpers import FREE_FLOW

from sovlib import compare, show
from sovlib.show.style import in_our_style


def drawn():
    fig, ax = show.figure(size=(3, 2))
    ax.plot([0, 1], label="a line")
    ax.legend()
    show.cars(ax, 0, 3, [0, 2], [0, 1], followed=0)
    return show.png(fig)


def test_the_users_settings_neither_change_nor_show(tmp_path):
    usual = drawn()
    points = tmp_path / "points.csv"
    points.write_text(FREE_FLOW)
    theirs = {
        "font.size": 20,
        "lines.linewidth": 9,
        "patch.edgecolor": "red",
        "savefig.bbox": "tight",
    }
    with matplotlib.rc_context(theirs):
        before = dict(matplotlib.rcParams)
        assert drawn() == usual
        assert compare.compare(3, [points]).files
        assert dict(matplotlib.rcParams) == before


def test_the_axes_do_what_matplotlibs_own_do():
    fig, ax = show.figure(size=(2, 2), subplot_kw={"xlim": (0, 2)})
    assert ax.plot([0, 1])[0].get_linewidth() == 1 and ax.get_xlim() == (0, 2)
    assert ax.twinx().figure is fig and show.png(fig)
    assert show.figure()[1].axis("equal")
    assert show.figure(subplot_kw={"projection": "polar"})[1].name == "polar"


LATER_AXES = {
    "twinx": lambda fig, ax: ax.twinx(),
    "twin of a twin": lambda fig, ax: ax.twinx().twiny(),
    "inset": lambda fig, ax: ax.inset_axes((0.1, 0.1, 0.4, 0.4)),
    "add_subplot": lambda fig, ax: fig.add_subplot(),
    "add_axes": lambda fig, ax: fig.add_axes((0.1, 0.1, 0.4, 0.4)),
    "polar": lambda fig, ax: fig.add_subplot(projection="polar"),
    "3d": lambda fig, ax: fig.add_subplot(projection="3d"),
    "mosaic": lambda fig, ax: fig.subplot_mosaic("AB")["B"],
    "gridspec": lambda fig, ax: fig.add_gridspec(1, 2).subplots()[0],
    "subfigure": lambda fig, ax: fig.subfigures(1, 2)[0].subplots(),
    "colour bar": lambda fig, ax: fig.colorbar(ax.imshow([[0, 1]])).ax,
    "unpickled": lambda fig, ax: pickle.loads(pickle.dumps(ax.twinx())),
    "copied": lambda fig, ax: copy.deepcopy(fig).add_subplot(),
}


@pytest.mark.parametrize("add", LATER_AXES.values(), ids=LATER_AXES)
def test_axes_that_are_added_later_have_the_style_and_the_users_own_do_not(add):
    with matplotlib.rc_context({"lines.linewidth": 9, "font.size": 20}):
        later = add(*show.figure(size=(2, 2)))
        (line,) = later.plot([0, 1], [0, 1])
        assert (line.get_linewidth(), line.get_color()) == (1, "black")
        assert later.set_title("a title").get_fontsize() == 10
        (theirs,) = matplotlib.figure.Figure().subplots().twinx().plot([0, 1])
        assert theirs.get_linewidth() == 9


def test_a_secondary_axis_has_the_style():
    with matplotlib.rc_context({"font.size": 20}):
        above = show.figure(size=(2, 2))[1].secondary_xaxis("top")
        assert above.set_xlabel("a label").get_fontsize() == 10


def test_threads_take_turns_so_that_no_setting_stays_changed():
    """Without turns, the second would save our style as the user's, and put it back last."""
    before = dict(matplotlib.rcParams)
    second_is_inside, first_has_left = threading.Event(), threading.Event()

    def second():
        with in_our_style():
            second_is_inside.set()
            first_has_left.wait()

    thread = threading.Thread(target=second)
    with in_our_style():
        thread.start()
        second_is_inside.wait(0.2)  # It gets in only if nothing holds it back.
    first_has_left.set()
    thread.join()
    assert dict(matplotlib.rcParams) == before


def test_the_style_does_not_need_the_settings_to_be_a_dict(monkeypatch):
    """matplotlib means to take that base class away."""
    real = matplotlib.rcParams
    stand_in = SimpleNamespace(_get=real._get, _set=real._set)
    library = SimpleNamespace(rcParams=stand_in, rc_context=matplotlib.rc_context)
    monkeypatch.setattr("sovlib.show.style.matplotlib", library)
    with in_our_style():
        assert real["lines.linewidth"] == 1
