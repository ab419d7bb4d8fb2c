"""Drops matplotlib's remarks about its caches, which would land among a notebook's results.

They appear on a first run, and for a user with no writable home. matplotlib copes with both.
"""

import logging
import re

HOUSEKEEPING = re.compile("mkdir -p failed|not a writable directory|MPLCONFIGDIR|font cache")

for name in "matplotlib", "matplotlib.font_manager":
    logging.getLogger(name).addFilter(lambda record: not HOUSEKEEPING.search(record.getMessage()))
