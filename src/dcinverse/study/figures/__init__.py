"""Figures of experiments, drawn from the means of their metrics."""
