"""Running a list of tests on a list of series, where one refusal does not sink the rest."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.inference import simulated_inference
from oneprice.unitroot.unknown_breaks import break_search, lumsdaine_papell, zivot_andrews

Specifications = Mapping[str, tuple[Callable[..., Any], dict[str, Any]]]


class Tests(dict[tuple[str, str], Any]):
    """Results by (series, test), and in `refused` why any test could not be run."""

    def __init__(self) -> None:
        super().__init__()
        self.refused: list[str] = []
        self._null_draws: dict[tuple[str, int], Any] = {}

    def of(self, label: str) -> dict[str, Any]:
        """Return one test's results, by series."""
        return {name: test for (name, key), test in self.items() if key == label}

    def run(self, name: str, y: pd.Series, specifications: Specifications) -> None:
        """Run each (function, options) on one series."""
        for label, (function, options) in specifications.items():
            try:
                self[name, label] = self._run_one(label, y, function, options)
            except InputError as error:
                self.refused.append(f"{label}: {error}")

    def _run_one(self, label: str, y: pd.Series, function: Callable[..., Any], options: Any) -> Any:
        if function not in (break_search, zivot_andrews, lumsdaine_papell):
            return function(y, **options)
        # A search's null distribution depends on the series through its length alone.
        if (draws := self._null_draws.get((label, len(y)))) is None:
            test = function(y, **options)
            self._null_draws[label, len(y)] = test.draws
            return test
        test = function(y, **options | {"replications": 0})
        return replace(test, **simulated_inference(test.statistic, draws, "lower"))


def run_each(
    series: Mapping[str, pd.Series], specify: Callable[[str, pd.Series], Specifications]
) -> Tests:
    """Run on each series the tests that ``specify(name, series)`` lists."""
    tests = Tests()
    for name, y in series.items():
        tests.run(name, y, specify(name, y))
    return tests
