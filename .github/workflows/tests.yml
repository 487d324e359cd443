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
          - { os: ubuntu-latest, python: "3.10", cc: gcc, cxx: g++, qiskit: "qiskit==2.2.*" }
          - { os: ubuntu-latest, python: "3.14", cc: clang, cxx: clang++, qiskit: qiskit }
          - { os: macos-latest, python: "3.13", cc: clang, cxx: clang++, qiskit: qiskit }
          - { os: windows-latest, python: "3.13", qiskit: qiskit }
    runs-on: ${{ matrix.os }}
    env:
      CC: ${{ matrix.cc }}
      CXX: ${{ matrix.cxx }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[test]" "${{ matrix.qiskit }}"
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
