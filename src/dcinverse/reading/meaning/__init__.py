"""Decide what a table's columns and values are. `samples` is the entry point."""
