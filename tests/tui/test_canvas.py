import numpy as np
import pytest

from misclose.core.display import Display
from misclose.tui.canvas import Canvas, Viewport

BITS = {(0, 0): 1, (1, 0): 2, (2, 0): 4, (3, 0): 64, (0, 1): 8, (1, 1): 16, (2, 1): 32, (3, 1): 128}


def text_of(canvas):
    return [line.plain for line in canvas.render()]


def dots_of(canvas):
    """The raised dots as (right, down), read back by Unicode's numbering of braille."""
    return np.array(
        [
            (2 * column + right, 4 * row + down)
            for row, line in enumerate(text_of(canvas))
            for column, cell in enumerate(line)
            for (down, right), bit in BITS.items()
            if 0x2800 <= ord(cell) <= 0x28FF and ord(cell) & bit
        ]
    )


def test_a_circle_is_as_wide_as_high():
    canvas = Canvas(Viewport(60, 20, pitch=0.5))
    canvas.ellipses(np.zeros((1, 2)), np.array([15.0]), np.array([15.0]), np.zeros(1))
    assert np.hypot(*(dots_of(canvas) + 0.5 - (60, 40)).T) == pytest.approx(30, abs=1.1)


def test_an_ellipse_lies_along_its_bearing():
    canvas = Canvas(Viewport(60, 20))
    canvas.ellipses(np.zeros((1, 2)), np.array([30.0]), np.array([0.0]), np.radians([60.0]))
    right, down = (dots_of(canvas) + 0.5 - (60, 40)).T
    assert (right.max(), -down[right.argmax()]) == pytest.approx((30 * np.sin(np.pi / 3), 15), abs=1)


def test_lines_are_clipped_and_have_no_gaps():
    canvas = Canvas(Viewport(10, 5))
    start = np.array([[-1e9, 0.5], [50, 50], [np.nan, 0], [-30, 5]])
    canvas.lines(start, np.array([[1e9, 0.5], [60, -50], [1, 1], [5, 30]]))
    assert sorted(map(tuple, dots_of(canvas))) == [(right, 9) for right in range(20)]


def test_fitting_shows_every_point_and_panning_moves_by_cells():
    xy = np.random.default_rng(1).uniform(0, 1, (50, 2)) * (3000, 200) + 5e6
    view = Viewport.fitting(np.vstack([xy, [np.nan, 0]]), 40, 10)
    assert view.holds(xy).all()
    assert not view.zoomed(1.3).holds(xy).all()
    assert view.panned(3, 2).dots(xy) - view.dots(xy) == pytest.approx(np.tile([-6, 8], (50, 1)))


@pytest.mark.parametrize("ascii", [False, True])
def test_labels_stay_whole_and_leave_the_marks(ascii):
    xy = np.random.default_rng(2).uniform(-40, 40, (60, 2))
    names = [f"<{number}>" for number in range(60)]
    canvas = Canvas(Viewport.fitting(xy, 50, 14), ascii)
    canvas.marks(xy, "o")
    marks = "".join(text_of(canvas)).count("o")
    placed = canvas.labels(xy, names)
    canvas.lines(xy[:-1], xy[1:])
    picture = "\n".join(text_of(canvas))
    assert 20 < placed.sum() < 60
    assert [name in picture for name in names] == placed.tolist()
    assert picture.count("o") == marks
    assert picture.isascii() == ascii


@pytest.mark.parametrize("highlighted", [False, True])
def test_a_label_does_not_stand_over_another_point_unless_highlighted(highlighted):
    xy = np.array([[-4.0, 0], [0, 0], [4, 0]])
    canvas = Canvas(Viewport(21, 3), ascii=True)
    canvas.marks(xy, "o")
    assert canvas.labels(xy[1:2], ["middle"], highlighted=highlighted).tolist() == [highlighted]
    assert canvas.labels(xy[2:], ["end"]).all() and "o o oend" in text_of(canvas)[1]


def test_wide_and_steering_characters_do_not_shift_the_picture():
    canvas = Canvas(Viewport(20, 3))
    canvas.labels(np.zeros((1, 2)), ["点[/a]\x1b"])
    assert [line.cell_len for line in canvas.render()] == [20] * 3
    assert "点[/a]?" in text_of(canvas)[1]


def test_the_scale_bar_has_its_length():
    canvas = Canvas(Viewport(60, 5, pitch=0.0006), ascii=True)
    assert canvas.scale_bar(Display()) == pytest.approx(0.02)
    bar = text_of(canvas)[-1]
    assert bar.rindex("|") - bar.index("|") == round(0.02 / 0.0012)
    assert bar.rstrip().endswith("| 20 mm")


def test_the_later_line_gives_a_cell_its_style():
    canvas = Canvas(Viewport(9, 3), ascii=True)
    canvas.lines(np.array([[-20.0, 0]]), np.array([[20.0, 0]]), "dim")
    canvas.lines(np.array([[0.0, -20]]), np.array([[0.0, 20]]), "red")
    middle = canvas.render()[1]
    assert middle.plain == "----|----"
    assert [(span.start, span.style) for span in middle.spans] == [(0, "dim"), (4, "red"), (5, "dim")]
