"""Made-up results, for the tests of what is done with results."""

from dcinverse.study.evaluation import Tally


def tally(error, physical=10, mixed=10):
    result = Tally(instances=10, physical=physical, mixed=mixed)
    for mean in result.metrics.values():
        for _ in range(physical):
            mean.add(error)
    return result
