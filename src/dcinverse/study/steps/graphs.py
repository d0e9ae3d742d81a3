"""Draw a batch of models at β = 1."""

from dcinverse.study.edge_list import read_numbered_edges
from dcinverse.study.ensembles import random_model
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import upper_triangle, write_rows


def main(job: Job) -> None:
    graph, couplings, fields, seed = (
        job.settings[key] for key in ("graph", "couplings", "fields", "seed")
    )
    if graph["kind"] == "edge_list":
        n, edges = read_numbered_edges(job.settings["edge_list"])
        graph = {"kind": "edge_list", "n": n, "edges": edges}
    rows = []
    for instance in job.instances:
        model = random_model(graph, couplings, fields, seed, instance)
        pairs = upper_triangle(model.couplings)
        rows.append({"instance": instance, "couplings": pairs, "fields": model.fields})
    write_rows(job.outputs[0], "graphs", job.settings, rows)


if __name__ == "__main__":
    run(main)
