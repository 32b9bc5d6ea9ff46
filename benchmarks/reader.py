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
READ_GOODS = """
import time
from oneprice import read_goods
started = time.process_time()
size = sum(prices.count().sum() for prices in read_goods({path!r}).values())
print("RESULT", time.process_time() - started)
print("RESULT", size)
"""


def write_national(path, goods=100, places=300, months=67):
    """Write monthly prices in the fourteen columns of the World Food Programme's files."""
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        file.write(
            "date,admin1,admin2,market,latitude,longitude,category,commodity,unit,priceflag,"
            "pricetype,currency,price,usdprice\n"
        )
        for month in pd.period_range("2015-01", periods=months, freq="M").astype(str):
            for at in range(places):
                place = (
                    f"Region {at // 30},District {at // 3},Town {at},{at / 70:.6f},{30 + at % 17}"
                )
                file.writelines(
                    f"{month}-15,{place},cereals and tubers,Staple {good},KG,actual,Retail,KES,"
                    f"{price:.2f},{price / 110:.4f}\n"
                    for good, price in enumerate(rng.uniform(20, 900, goods).tolist())
                )
    return path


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


def read(path, expected, code=READ):
    """Return the peak memory in MB and the CPU seconds of reading, and delete the file."""
    memory, seconds, size = in_fresh_process(code.format(path=str(path)))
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
        size = write_national(path).stat().st_size / 1e6
        memory, seconds = read(path, 100 * 300 * 67, READ_GOODS)
        yield Budget(f"Read 100 goods in 300 places: 2 million rows, {size:.0f} MB", seconds, "s")
        yield Budget("Its peak memory", memory, "MB", 1_000)
        for what, periods, markets in (
            ("5,001 series", 5_600, 5_001),
            ("100,001 periods", 100_001, 280),
        ):
            size = write(path, "wide", periods, markets).stat().st_size / 1e6
            yield Budget(f"Refuse {what} in {size:.0f} MB", read(path, 0)[1], "s", 3)
        with path.open("wb") as file:
            file.truncate(401_000_000)
        yield Budget("Refuse 401 MB", read(path, 0)[1], "s", 0.1)
