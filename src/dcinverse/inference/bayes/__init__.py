"""Empirical Bayes for `auto`: priors that are learnt from the data, and posteriors under them."""
