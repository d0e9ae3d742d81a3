"""Snakemake in a process of its own, forked from one that has already spent seconds importing it.

Nothing of dcinverse is imported beforehand, so a run sees the package of its own checkout.
"""

import multiprocessing
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory


def snakemake(arguments, folder, environment):
    """Its exit status, and all that it printed."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["snakemake.cli"])
    with TemporaryDirectory() as scratch:
        output = Path(scratch, "output")
        process = context.Process(target=_main, args=(arguments, folder, environment, output))
        process.start()
        process.join()
        return process.exitcode, output.read_text()


def _main(arguments, folder, environment, output):
    from snakemake.cli import main

    assert "dcinverse" not in sys.modules
    with output.open("a") as file:
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, environment["PYTHONPATH"])
    sys.argv = ["snakemake", *map(str, arguments)]
    main()
