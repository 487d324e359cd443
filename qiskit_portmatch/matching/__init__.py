"""Matching many patterns at once."""
