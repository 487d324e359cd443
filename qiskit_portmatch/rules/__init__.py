"""Rewrite rules: verifying, generating, storing and applying them. Private."""
