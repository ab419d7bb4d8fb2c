"""Drawing leaves the user's matplotlib settings alone, and is not affected by them."""

import matplotlib

from sovlib import compare, show, theory


def drawn():
    fig, ax = show.figure(size=(3, 2))
    ax.plot([0, 1], label="a line")
    ax.legend()
    show.cars(ax, 0, 3, [0, 2], [0, 1], followed=0)
    return show.png(fig)


def test_the_users_settings_neither_change_nor_show(tmp_path):
    usual = drawn()
    points = tmp_path / "points.csv"
    points.write_text("".join(f"{a},{theory.critical_density(a)}\n" for a in (0.2, 0.4, 0.6)))
    theirs = {
        "font.size": 20,
        "lines.linewidth": 9,
        "patch.edgecolor": "red",
        "savefig.bbox": "tight",
    }
    with matplotlib.rc_context(theirs):
        before = dict(matplotlib.rcParams)
        assert drawn() == usual
        assert compare.compare(8, [points]).files
        assert dict(matplotlib.rcParams) == before
