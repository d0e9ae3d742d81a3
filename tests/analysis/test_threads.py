import networkx as nx
import numpy as np
import pytest
from numpy.random import SeedSequence
from oracles import independent_samples, model_on

import dcinverse as dci
from dcinverse.analysis.conditionals import chances
from dcinverse.analysis.partition.annealing import anneal
from dcinverse.base import threads

MODEL = model_on(nx.cycle_graph(6))
ROWS = independent_samples(MODEL, 400)
WORK = {
    "compare": lambda: dci.compare([ROWS[:200], ROWS[200:]]).p_value,
    "edges": lambda: dci.compare([ROWS[:200], ROWS[200:]]).tests.edges.errors,
    "stability": lambda: dci.fit(ROWS, "dc").stability(refits=7).correlations,
    "predict": lambda: chances(MODEL, ROWS * (np.arange(400)[:, None] % 6 <= np.arange(6))),
    "annealing": lambda: vars(
        anneal(model_on(nx.complete_graph(200), coupling=0.02), SeedSequence(0), 1e-3)
    ),
}


@pytest.mark.parametrize("name", WORK)
def test_results_do_not_depend_on_the_number_of_threads(name):
    results = []
    for count in (1, 3):
        with threads.keeping_to(count):
            results.append(WORK[name]())
    np.testing.assert_equal(*results)
