name: Test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python run.py lint
        if: runner.os == 'Linux'
      - run: python run.py browser
      # The build downloads the recordings into the cache, where the tests then find them.
      - run: python run.py book -W -n --keep-going
      - run: python run.py test
        env:
          QG_REQUIRE_DATA: "1"
          QG_REQUIRE_BROWSER: "1"
