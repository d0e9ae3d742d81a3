"""The workings of `ml`."""
