import re

import numpy as np
import pandas as pd

from oneprice.report.exhibits import Table
from oneprice.report.latex import to_latex
from tests.latex import problems_in

TEXT = "Mmwm WWW Mombasa a of 1,234.56 (0.000) ≥ ±3 λ β² → “so” é 100% a_b & $ # ~ [x] † …"


def random_table(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.choice([0, 1, 7, 70]), rng.choice([1, 4, 25])

    def text(most):
        return " ".join(rng.choice(TEXT.split(), rng.integers(1, most + 1)))

    def column():
        if rng.random() < 0.7:
            return rng.normal(size=rows) * 10.0 ** rng.integers(0, 8)
        most = rng.choice([2, 40])
        return [text(most) for _ in range(rows)]

    frame = pd.DataFrame({position: column() for position in range(columns)})
    frame.columns = [text(8) for _ in range(columns)]
    if seed % 2:
        upper = np.repeat([text(9) for _ in range(columns)], 3)[:columns]
        frame.columns = pd.MultiIndex.from_arrays([upper, frame.columns])
    stubs = [[text(4) for _ in range(rows)] for _ in range(1 + seed % 3)]
    frame.index = pd.MultiIndex.from_arrays(stubs, names=["Place"] * len(stubs))
    return Table(name=f"t{seed}", frame=frame, caption=text(30), note=text(80) + "x" * 90)


def test_any_table_fits_the_page(tmp_path):
    tables = [random_table(seed) for seed in range(24)]
    assert problems_in([to_latex(table, table.caption) for table in tables], tmp_path) == []


def test_an_overfull_table_or_a_repeated_label_would_be_noticed(tmp_path):
    wide = r"\begin{tabular}{l}" + "wide " * 60 + r"\end{tabular}"
    assert "Overfull" in problems_in([wide], tmp_path)[0]
    assert problems_in([r"a\label{a}"] * 2, tmp_path)


def test_a_table_that_is_cut_keeps_each_number_once_beside_its_row():
    numbers = 100_000 + np.arange(130 * 30).reshape(130, 30)
    frame = pd.DataFrame(numbers, pd.Index([f"r{i}" for i in range(130)], name="Row"))
    text = to_latex(Table(name="t", frame=frame, caption=""), "", label="study-t")
    found = {
        int(number.replace(",", "")): int(row)
        for row, cells in re.findall(r"^r(\d+) & (.*) \\\\", text, re.MULTILINE)
        for number in cells.split(" & ")
    }
    assert found == {number: (number - 100_000) // 30 for number in numbers.flat}
    assert len(re.findall(r"\d{3},\d{3}", text)) == numbers.size
    assert re.findall(r"\\label\{(.*?)\}", text) == ["tab:study-t"]
