"""Explores rewrites as events of a persistent history, and extracts the best circuit. Private."""
