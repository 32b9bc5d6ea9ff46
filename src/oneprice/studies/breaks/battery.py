"""Running a list of tests on a list of series, where one refusal does not sink the rest."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError

Specifications = Mapping[str, tuple[Callable[..., Any], dict[str, Any]]]


class Tests(dict[tuple[str, str], Any]):
    """Results by (series, test), and in `refused` why any test could not be run."""

    def __init__(self) -> None:
        super().__init__()
        self.refused: list[str] = []

    def of(self, label: str) -> dict[str, Any]:
        """Return one test's results, by series."""
        return {name: test for (name, key), test in self.items() if key == label}

    def run(self, name: str, y: pd.Series, specifications: Specifications) -> None:
        """Run each (function, options) on one series."""
        for label, (function, options) in specifications.items():
            try:
                self[name, label] = function(y, **options)
            except InputError as error:
                self.refused.append(f"{label}: {error}")


def run_each(
    series: Mapping[str, pd.Series], specify: Callable[[str, pd.Series], Specifications]
) -> Tests:
    """Run on each series the tests that ``specify(name, series)`` lists."""
    tests = Tests()
    for name, y in series.items():
        tests.run(name, y, specify(name, y))
    return tests
