"""Typed text, names and Python numbers as exact values."""
