"""Pseudo-likelihood. The entry points are `pseudolikelihood` and `pl_sparse`."""
