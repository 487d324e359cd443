"""The ways to prove or refute that two circuits agree."""
