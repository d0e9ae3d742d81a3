"""The workings of `uncertainty` and `goodness`."""
