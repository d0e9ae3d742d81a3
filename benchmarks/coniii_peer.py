"""ConIII as a peer. It needs NumPy 1, so it runs in an environment of its own.

`ask` runs this same file there as a script, which must therefore not import dcinverse.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

VERSION = "3.0.1"
_ENVIRONMENT = Path(sys.prefix) / "peers" / f"coniii-{VERSION}"
_NEEDS = ["numpy<2", "scipy<1.12", "numba", "matplotlib", "multiprocess", "dill", "mpmath", "wheel"]


def install() -> bool:
    """Whether it is there. Its set-up script imports the package, and wants a conda variable."""
    if (_ENVIRONMENT / "ready").exists():
        return True
    pip = [_ENVIRONMENT / "bin" / "python", "-m", "pip", "install", "--quiet"]
    for command in (
        [sys.executable, "-m", "venv", "--clear", _ENVIRONMENT],
        [*pip, "setuptools", *_NEEDS],
        [*pip, "--no-build-isolation", f"coniii=={VERSION}"],
    ):
        done = subprocess.run(
            command, env=os.environ | {"CONDA_PREFIX": "/usr"}, capture_output=True
        )
        if done.returncode:
            print(f"ConIII does not install here: {done.stderr.decode()[-300:]}", file=sys.stderr)
            return False
    (_ENVIRONMENT / "ready").touch()
    return True


def ask(task: str, given: Any) -> tuple[float, Any]:
    """The seconds that the task took, and its answer: N values for spins, then those for pairs."""
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "given.npy", given)
        command = [_ENVIRONMENT / "bin" / "python", __file__, task]
        subprocess.run(
            command, cwd=folder, env=os.environ | one_thread, check=True, capture_output=True
        )
        answer = np.load(Path(folder) / "answer.npy")
    return answer[0], answer[1:]


def _answer(task: str, given: Any) -> tuple[float, Any]:
    """Only solving is timed: not constructors, nor the generation of its equations."""
    import coniii.enumerate

    if task == "moments":
        n = int(np.sqrt(2 * len(given)))
        Path("ising_eqn").mkdir()
        coniii.enumerate.pairwise(n, 1)
        equations: dict[str, Any] = {"__package__": "coniii.ising_eqn"}
        exec(next(Path().rglob(f"ising_eqn_{n}*.py")).read_text(), equations)
        work, repeats = lambda: equations["calc_observables"](given), 3
    elif task == "ml":
        work, repeats = coniii.Enumerate(given.astype(np.int64)).solve, 3
    else:
        work, repeats = coniii.Pseudo(given.astype(np.int64)).solve, 1
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


if __name__ == "__main__":
    np.save("answer.npy", np.hstack(_answer(sys.argv[1], np.load("given.npy"))))
