# Each week, run the fast suite on the newest Python and dependencies. If it fails, a reader who
# installs without our pins will soon meet the same fault, and GitHub tells the owner first.
name: newest

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
      - run: python -m pip install --upgrade --upgrade-strategy eager -e ".[dask,site,test]"
      - run: python -m pip freeze
      - run: python -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder -m "not slow"
