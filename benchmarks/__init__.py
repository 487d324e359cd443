"""Reproduces the published figures: `python -m benchmarks DATA_FOLDER [names...]`.

Each public module is one benchmark, with its recipe, table and plot. Its `run` takes the
`Options` and returns a `Result`.
"""
