"""The workings of `pl` and `pl-sparse`."""
