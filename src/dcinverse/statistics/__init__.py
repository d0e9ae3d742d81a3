"""Moments and samples of a model, and moments of data."""
