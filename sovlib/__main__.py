"""``python -m sovlib``, for when the ``sovlib`` script is not on the PATH."""

from .cli import main

raise SystemExit(main())
