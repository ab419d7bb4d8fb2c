"""Does a notebook's code exercises in its running kernel, and notes what each check says."""

import io
import json
import re
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np

from sovlib.notebook import exercise


def said(check, variables):
    with redirect_stdout(io.StringIO()) as output:
        exec(check, variables)
    return output.getvalue()


def attempts(stub, check, solution, variables):
    """Unanswered, a tenth too high, with each slip that the check knows, and with the solution."""
    name = re.match(r"def (\w+)", stub)[1]
    with patch.object(exercise, "check", wraps=exercise.check) as watched:
        notes = {"unanswered": said(check, variables), "slips": {}}
    for advice, slip in watched.call_args.kwargs.get("slips", {}).items():
        notes["slips"][advice] = said(check, variables | {name: slip})
    exec(re.search("```python\n(.*?)```", solution, re.DOTALL)[1], variables)
    right = variables[name]
    too_high = {name: lambda *arguments: 1.1 * np.array(right(*arguments))}
    return notes | {"wrong": said(check, variables | too_high), "solved": said(check, variables)}


def do_exercises(notebook, variables):
    cells = json.loads(Path(notebook).read_bytes())["cells"]
    notes = [
        attempts(*("".join(each["source"]) for each in cells[i - 1 : i + 2]), variables)
        for i, cell in enumerate(cells)
        if "check" in cell["metadata"].get("tags", [])
    ]
    Path("exercises.json").write_text(json.dumps(notes))
