"""Reading price files: time and memory by size, and how soon a file past a limit is refused."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Budget, in_fresh_process

READ = """
import time
from oneprice.core.errors import InputError
from oneprice.data import read_prices
started = time.process_time()
try:
    size = read_prices({path!r}).size
except InputError as error:
    assert "limit" in str(error), error
    size = 0
print("RESULT", time.process_time() - started)
print("RESULT", size)
"""


def write(path, layout, periods, markets):
    """Write daily prices with two decimals."""
    rng = np.random.default_rng(0)
    prices = np.array([f"{cents / 100:.2f}" for cents in range(10_000, 100_000)], dtype=object)
    names = [f"Market {number}" for number in range(markets)]
    with path.open("w", encoding="utf-8") as file:
        file.write("date,market,price\n" if layout == "long" else f"date,{','.join(names)}\n")
        for day in pd.period_range("1740-01-01", periods=periods).astype(str):
            row = rng.choice(prices, markets)
            if layout == "long":
                file.writelines(f"{day},{name},{x}\n" for name, x in zip(names, row, strict=True))
            else:
                file.write(f"{day},{','.join(row)}\n")
    return path


def read(path, expected):
    """Return the peak memory in MB and the CPU seconds of reading, and delete the file."""
    memory, seconds, size = in_fresh_process(READ.format(path=str(path)))
    path.unlink()
    if size != expected:
        raise RuntimeError(f"Read {size:g} prices, not {expected}.")
    return memory, seconds


def measure():
    """Yield the rows of the table."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        idle, _ = read(write(path, "wide", 10, 2), 20)
        for layout, periods, markets in (("wide", 5_600, 5_000), ("long", 6_700, 1_000)):
            costs = []
            for share in (4, 1):
                size = write(path, layout, periods // share, markets).stat().st_size / 1e6
                memory, seconds = read(path, periods // share * markets)
                costs.append(np.array([seconds, memory - idle]) / size)
            yield Budget(f"Read a {layout} CSV of {size:.0f} MB", seconds, "s")
            yield Budget("Its peak memory", memory, "MB")
            for what, growth in zip(("Time", "Memory"), costs[1] / costs[0], strict=True):
                yield Budget(f"{what} per MB, over that of a quarter the size", growth, "×", 1.5)
        for what, periods, markets in (
            ("5,001 series", 5_600, 5_001),
            ("100,001 periods", 100_001, 280),
        ):
            size = write(path, "wide", periods, markets).stat().st_size / 1e6
            yield Budget(f"Refuse {what} in {size:.0f} MB", read(path, 0)[1], "s", 3)
        with path.open("wb") as file:
            file.truncate(201_000_000)
        yield Budget("Refuse 201 MB", read(path, 0)[1], "s", 0.1)
