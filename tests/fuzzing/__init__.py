"""A differential fuzzer: `python tests/fuzzing FIRST_SEED END_SEED`.

A seed gives a case: a circuit, a device and a user's call. The case counts when plain Qiskit
compiles it rightly and legally, and the oracles then judge our result beside Qiskit's. They know
the package only through `generate_pass_manager`, so that a mistake in it cannot hide in them too.
"""
