"""Time dcinverse beside its peers, judge it on real data, and print the tables of the manual.

./run benchmarks [PART...]
"""

import argparse
import platform
from importlib.metadata import version

from benchmarks import cores, edges, families, growth, kernels, ratings, real_data, workflow

PARTS = {
    "kernels": kernels.main,
    "growth": growth.main,
    "cores": cores.main,
    "workflow": workflow.main,
    "real-data": real_data.main,
    "edges": edges.main,
    "ratings": ratings.main,
    "families": families.main,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
parts = parser.parse_args().parts or list(PARTS)
if unknown := set(parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")

libraries = ["numpy", "numba", "scikit-learn", "dwave-samplers", "snakemake"]
print(f"Python {platform.python_version()},", ", ".join(f"{n} {version(n)}" for n in libraries))
for part in parts:
    print()
    PARTS[part]()
