"""Drawing leaves the user's matplotlib settings alone, and is not affected by them."""

import matplotlib
from helpers import FREE_FLOW

from sovlib import compare, show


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
