"""Read a data set and note its size, by which the jobs that fit it ask for threads and memory."""

from dcinverse.base.model import Samples
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import write_rows


def main(job: Job) -> None:
    dataset = read(job.settings["path"], ReadOptions(**job.settings["reading"]))
    data = dataset.data
    size = {
        "variables": data.n_spins,
        "rows": len(data.spins) if isinstance(data, Samples) else 0,
        "levels": max(map(len, dataset.levels), default=2),
        "scale": dataset.scale,
    }
    write_rows(job.outputs[0], "size", job.settings, [size])


if __name__ == "__main__":
    run(main)
