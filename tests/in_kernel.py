"""What notebook_runs.py does inside nbval's kernel, before the first cell and after the checks."""

import hashlib
import io
import json
import os
import pickle
import re
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import locket
import numpy as np

import sovlib
from sovlib import jamline
from sovlib.notebook import exercise


def begin(folder):
    """Move to a scratch folder. The lessons and reviews of Figs. 6 and 8 share their runs."""
    os.chdir(folder)

    def remembered(*arguments, **options):
        call = hashlib.sha256(pickle.dumps([arguments, options])).hexdigest()
        store = Path("..", f"jam lines {call[:16]}")
        with locket.lock_file(f"{store}.lock"):
            if not store.exists():
                store.write_bytes(pickle.dumps(jamline.measure_jam_lines(*arguments, **options)))
            return pickle.loads(store.read_bytes())

    sovlib.measure_jam_lines = remembered


def said(check, variables):
    with redirect_stdout(io.StringIO()) as output:
        exec(check, variables)
    return output.getvalue()


def as_a_function(slip):
    """A check names the reader's function, and a slip may be a `partial`, which has no name."""
    return lambda *arguments: slip(*arguments)


def attempts(stub, check, solution, variables):
    """Unanswered, a tenth too high, with each slip that the check knows, and with the solution."""
    name = re.match(r"def (\w+)", stub)[1]
    with patch.object(exercise, "check", wraps=exercise.check) as watched:
        notes = {"unanswered": said(check, variables), "slips": {}}
    for advice, slip in watched.call_args.kwargs.get("slips", {}).items():
        notes["slips"][advice] = said(check, variables | {name: as_a_function(slip)})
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
