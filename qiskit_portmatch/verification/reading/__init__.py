"""Reads circuits into what the methods compare."""
