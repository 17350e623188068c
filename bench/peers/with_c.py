"""Builds and calls the C baselines."""
import ctypes
import itertools
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from model import Problem

Baseline = Callable[[int, int], tuple[float, np.ndarray]]  # from iterations and threads to seconds and the state

NATIVE = "-O3 -march=native -fPIC"
WIDE = f"{NATIVE} -mprefer-vector-width=512 -fopenmp"


def build(folder: Path, source: str, flags: str) -> ctypes.CDLL:
    code, library = folder / f"{source}.o", folder / f"{source}.so"
    if not library.exists():
        subprocess.run(["gcc", *flags.split(), "-c", Path(__file__).with_name(source), "-o", code], check=True)
        # Linking with -ffast-math would change the rounding of the whole process.
        subprocess.run(["gcc", "-shared", "-fopenmp", code, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def vectors(a: np.ndarray, width: int = 0) -> np.ndarray:
    """A cache-line-aligned copy whose last axis is padded to at least width, and to a multiple of 8."""
    shape = (*a.shape[:-1], -(-max(width, a.shape[-1]) // 8) * 8)
    size = int(np.prod(shape))
    raw = np.zeros(size + 8)
    out = raw[-raw.ctypes.data // 8 % 8:][:size].reshape(shape)
    out[..., : a.shape[-1]] = a
    return out


def timed(function: Callable, *arguments: object) -> float:
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def struct(first: int, second: int, arrays: list[np.ndarray]) -> ctypes.Array:
    return (ctypes.c_long * (2 + len(arrays)))(first, second, *(a.ctypes.data for a in arrays))


def dense(folder: Path, p: Problem) -> Baseline:
    s, rows = p.shape, p.first[1]
    sizes = f"-DDIM={s.dimension} -DROWS={rows} -DLOSS={s.loss.upper()} -DMINMAX={s.minmax:d}"
    if s.scalar:
        library = build(folder, "plain.c", f"{NATIVE} -fopenmp -fno-tree-vectorize {sizes}")
    elif s.loss == "linear":
        library = build(folder, "step.c", f"{WIDE} {sizes}")
    else:
        library = build(folder, "plain.c", f"{WIDE} -ffast-math {sizes}")
    width = s.dimension + s.minmax
    arrays = [p.w.indptr, p.w.indices, p.w.data, p.b, vectors(p.cost, width), vectors(p.A, width)]

    def run(count: int, threads: int) -> tuple[float, np.ndarray]:
        x, spare = vectors(np.zeros((2, s.agents, width)))
        problem, steps = struct(s.agents, rows, arrays), (ctypes.c_double * 6)(*s.steps)
        return timed(library.run, problem, x.ctypes, spare.ctypes, ctypes.c_long(count), steps, threads), x[:, :width]

    return run


def sparse(folder: Path, p: Problem) -> Baseline:
    s, A = p.shape, sp.csr_matrix(p.A)
    library = build(folder, "sparse.c", f"{NATIVE} -fno-tree-vectorize" if s.scalar else NATIVE)
    arrays = [p.w.indptr, p.w.indices, p.first, A.indptr, A.indices, p.w.data, A.data, p.b, p.cost]

    def run(count: int, _: int) -> tuple[float, np.ndarray]:
        x, spare = np.zeros((2, s.agents, s.dimension))
        problem, steps = struct(s.agents, s.dimension, arrays), np.array([s.steps_at(t + 1) for t in range(count)])
        return timed(library.run, problem, x.ctypes, spare.ctypes, ctypes.c_long(count), steps.ctypes), x

    return run


def triad(folder: Path, count: int, threads: int) -> float:
    """The least seconds for each byte moved, at 24 bytes an element."""
    length, library = 1 << 25, build(folder, "limits.c", WIDE)
    a, b, c = np.ones((3, length))
    arguments = (a.ctypes, b.ctypes, c.ctypes, ctypes.c_long(length), threads)
    return min(timed(library.triad, *arguments) for _ in range(count)) / (24 * length)


def gather(folder: Path, p: Problem, count: int, threads: int) -> float:
    """The seconds that one mixing of the states takes, in the best of several tunings."""
    library, aheads = build(folder, "limits.c", WIDE), (32, 64, 128)
    w = [p.w.indptr, np.pad(p.w.indices, (0, max(aheads))), p.w.data]
    states, best = vectors(np.stack([p.cost, p.cost])), float("inf")
    pieces = (8192, -(-p.shape.agents // threads))
    for tuning in itertools.product(aheads, (0, 1), pieces):
        seconds = 0.0
        for k in range(count):
            arrays = (a.ctypes for a in (*w, states[k % 2], states[1 - k % 2]))
            seconds += timed(library.gather, ctypes.c_long(p.shape.agents), *arrays, *tuning, threads)
        best = min(best, seconds / count)
    if not np.allclose(states[count % 2], p.w @ states[1 - count % 2]):
        raise RuntimeError("the gather loop does not mix")
    return best
