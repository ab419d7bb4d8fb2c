"""A message in a box over the page, since Run All scrolls past whatever an early cell prints."""

import anywidget
import traitlets


class Alert(anywidget.AnyWidget):
    """Making one shows its ``text``. It is no output, so a saved notebook does not repeat it."""

    _esm = """
    export default {
      initialize({ model }) {
        model.send("shown");
        window.alert(model.get("text"));
      },
    };
    """

    text = traitlets.Unicode().tag(sync=True)

    def __init__(self, text: str) -> None:
        super().__init__(text=text)
        self.on_msg(self._close_once_shown)

    def _close_once_shown(self, *_message: object) -> None:
        """An open widget would be shown again whenever the page is reloaded."""
        self.layout.close()
        self.close()
