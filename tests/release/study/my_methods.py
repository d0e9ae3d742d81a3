import numpy as np

import dcinverse as dci


def ridge(samples, ridge=0.05):
    m = np.average(samples.spins, axis=0, weights=samples.weights)
    covariance = np.cov(samples.spins.T, aweights=samples.weights, bias=True)
    couplings = -np.linalg.inv(covariance + ridge * np.eye(len(m)))
    np.fill_diagonal(couplings, 0)
    return dci.Ising(couplings, np.arctanh(m) - couplings @ m)
