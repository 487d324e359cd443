name: Tests

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

jobs:
  all-checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.14", cc: clang, cxx: clang++ }
          - { os: macos-latest, python: "3.13", cc: clang, cxx: clang++ }
          - { os: windows-latest, python: "3.13" }
    runs-on: ${{ matrix.os }}
    env:
      CC: ${{ matrix.cc }}
      CXX: ${{ matrix.cxx }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[test]"
      - run: python -m pytest -n auto

  oldest-dependencies:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: python -m pip install uv
      - run: uv pip compile pyproject.toml --extra verify --no-deps --resolution lowest-direct -o floors.txt
      - run: uv pip install --system --constraint floors.txt ".[test]"
      - run: python -m pytest -n auto

  one-circuit-under-both-compilers:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: |
          for compiler in g++ clang++; do
            git clean -dfxq
            CC=$compiler CXX=$compiler python -m pip install ".[test]"
            python tests/digest.py > "$RUNNER_TEMP/$compiler"
          done
          diff "$RUNNER_TEMP/g++" "$RUNNER_TEMP/clang++"
