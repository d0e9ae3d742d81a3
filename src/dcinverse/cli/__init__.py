"""The command line. `commands` is the entry point."""
