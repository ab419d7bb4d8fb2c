"""Buttons that move a slider by a small amount, which a mouse or a finger would overshoot."""

import ipywidgets as widgets


def nudges(slider: widgets.FloatSlider, amount: float) -> list[widgets.Button]:
    """One button that lowers the slider by this amount, and one that raises it."""
    return [_button(slider, -amount), _button(slider, amount)]


def _button(slider: widgets.FloatSlider, change: float) -> widgets.Button:
    def move(_button: widgets.Button) -> None:
        # Going by way of a whole multiple brings a slider that was dragged back to round values.
        multiple = round(slider.value / change) + 1
        slider.value = min(max(round(multiple * change, 10), slider.min), slider.max)

    sign = "+" if change > 0 else "−"
    words = f"{slider.description} {sign} {abs(change):g}"
    button = widgets.Button(description=words, layout={"width": "auto"})
    button.on_click(move)
    return button
