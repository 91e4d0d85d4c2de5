"""Time, peak memory, and Markdown tables of them."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

WANTED = []  # Parts of the names of the rows to run. Without any, every row runs.


def is_wanted(work):
    return not WANTED or any(part.lower() in work.lower() for part in WANTED)


def walk(*shape):
    return 1000 + np.random.default_rng(0).standard_normal(shape).cumsum(axis=0)


def once(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def fastest(*works, rounds=5):
    """The least time of each. They take turns, so a change in the machine's load affects them alike."""
    times = np.empty((rounds, len(works)))
    for row in times:
        for column, work in enumerate(works):
            deadline, row[column] = time.perf_counter() + 0.1, once(work)
            while time.perf_counter() < deadline:
                row[column] = min(row[column], once(work))
    return times.min(axis=0)


def alone(work, data):
    """Seconds, megabytes added at the peak, and the peak of the whole process, in a new one. Needs Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_watch, work, data).result()


def _watch(work, data):
    def megabytes(field):
        return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1.024e-3

    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak of receiving the data.
    before, seconds = megabytes("VmRSS"), once(lambda: work(data))
    return seconds, megabytes("VmHWM") - before, megabytes("VmHWM")


def duration(seconds):
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def verdict(target, met):
    return f"{target}: {'met' if met else 'MISSED'}"


def show(rows):
    """Print the rows as they come, the first as the header. Return whether each met its target."""
    header, met = next(rows), []
    for row in rows:
        if not met:
            print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
        print("|", " | ".join(row), "|", flush=True)
        met.append("MISSED" not in row[-1])
    if met:
        print()
    return met
