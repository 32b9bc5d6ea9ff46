"""`oneprice inspect`: what a user's file holds, and which studies it can carry."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.dataset import StudyData
from oneprice.data.faults.wording import finding
from oneprice.data.inspection import describe_choices, describe_prices
from oneprice.data.reader.goods import Goods
from oneprice.data.reader.kinds import SeveralKindsError
from oneprice.data.reader.limits import TooLargeError
from oneprice.data.reader.names import clean
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.prices import PriceFile
from oneprice.data.reader.roles import names_a_good
from oneprice.data.usable import usable_prices
from oneprice.pipeline.scaffold import all_studies
from oneprice.studies.definition import Study
from oneprice.studies.inputs import own_data, read_own_file, read_own_goods
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project, merged

_MOST_COMPARED = 200
_NEED_MOVING_GAPS = ("band-tar", "borders", "convergence", "transmission")
# Gaps that move less than this share of the prices' own moves differ by rounding alone.
_ROUNDING = 0.01


def inspect_file(file: Path, options: Mapping[str, Any]) -> str:
    """Describe a price file, and say which studies it can carry."""
    try:
        read = read_own_file(file, options)
    except SeveralKindsError as error:
        choices = describe_choices(file.name, error)
        if unchosen_goods(file, options) is None:
            return choices
        return f"{choices}\n\nOr choose none: `oneprice analyze` then reports on every good."
    reading = {f"read.{name}": value for name, value in options.items()}
    lines = [
        f"  {study.name:<12} {_can_carry(study, read, own_parameters(study, file, reading))}"
        for study in all_studies(Project.around())
    ]
    left_out = usable_prices(read, coarsen=not options.get("frequency")).left_out
    description = describe_prices(read, left_out)
    return "\n".join([description, "", "Studies that these prices can carry", *lines])


def listed_goods(options: Mapping[str, Any]) -> list[str]:
    """Return the goods that the options for reading a file name."""
    where = ReadOptions.of(where=options.get("where")).where
    return [good for column, goods in where.items() if names_a_good(column) for good in goods]


def unchosen_goods(file: Path, options: Mapping[str, Any]) -> Goods | None:
    """Return all that is in a file, if that is several things and the options choose no good."""
    try:
        if listed_goods(options):
            return None
        goods = read_own_goods(file, options)
    except TooLargeError:
        raise
    except InputError:
        return None
    named = {kind.good for kind in goods.kinds.values()}
    others = [label for label in goods.set_aside if not label.startswith(tuple(named))]
    return goods if len(named) + len(others) > 1 else None


def _can_carry(study: Study, file: PriceFile, parameters: StudyParameters) -> str:
    """Say yes or no by taking the steps that `analyze` takes before it estimates anything."""
    try:
        data = own_data(study, parameters, file)
        if reason := _unsuitable(study, data):
            return f"no: it {reason}"
        take_sample(study, data, parameters)
    except InputError as error:
        return f"no: {clean(str(error))}"
    return f"yes ({study.also_needs})" if study.also_needs else "yes"


def check_suitable(study: Study, data: StudyData) -> None:
    """Refuse, in a sentence, a user's prices that cannot carry a study."""
    if not study.every_good and (reason := _unsuitable(study, data)):
        lost = [fault for fault in data.faults if fault.action == "left out"]
        also = "".join(f" {text}" for text in (*data.left_out, finding(lost)) if text)
        raise InputError(f"{data.title} cannot carry the {study.name} study: it {reason}.{also}")


def _unsuitable(study: Study, data: StudyData) -> str:
    prices = data["prices"]
    sources = [name for name, kind in study.companion_files.items() if kind == "series or name"]
    # Without a file of its own, a source must be one of the markets.
    if sources and not any(name in data for name in sources) and prices.shape[1] > 1:
        study = replace(study, least_markets=max(study.least_markets, 2))
    if reason := why_not(study, prices):
        return reason
    if study.name in _NEED_MOVING_GAPS and study.least_markets > 1 and in_lockstep(prices):
        return (
            "needs price gaps that vary, and these prices move in lockstep, as regulated prices "
            "do. By that alone the places are one market, which the delineation study reports"
        )
    return ""


def in_lockstep(prices: pd.DataFrame) -> bool:
    """Say whether all the prices that vary keep a fixed difference or ratio to the fullest."""
    prices = prices.loc[:, prices.max() > prices.min()]
    fixed = pd.Series(False, prices.columns)
    for values in (prices, np.log(prices.where(prices > 0))):
        anchor = values[prices.count().idxmax()]
        fixed |= values.sub(anchor, axis=0).diff().std() <= _ROUNDING * anchor.diff().std()
    return bool(fixed.all())


def take_sample(study: Study, data: StudyData, parameters: StudyParameters) -> None:
    """Let a built-in study cut its sample, which raises whatever would stop its notebook."""
    home = study.parameters.__module__
    package = home.rpartition(".")[0]
    if package == "oneprice.studies":  # A study of one module.
        import_module(home).prepare(data, parameters)
    elif package.startswith("oneprice.studies.") and find_spec(f"{package}.sample"):
        steps = import_module(f"{package}.sample")
        (getattr(steps, "prepare", None) or steps.main_panel)(data, parameters)


def why_not(study: Study, prices: pd.DataFrame) -> str:
    """Say why a panel is too small for a study; nothing if it is not."""
    least = study.least_periods
    long_enough = prices.loc[:, prices.count() >= least]
    needs = f"needs {count(study.least_markets, 'market')} with {least} prices or more"
    if long_enough.shape[1] < study.least_markets:
        return f"{needs}, and has {long_enough.shape[1]}"
    seen = long_enough.loc[:, long_enough.max() > long_enough.min()].notna()
    if seen.shape[1] < study.least_markets:
        return f"{needs} that vary, and has {seen.shape[1]}"
    if study.least_markets > 1:
        fullest = seen[seen.sum().nlargest(_MOST_COMPARED).index].to_numpy(dtype=np.float32)
        if (shared := int(np.triu(fullest.T @ fullest, 1).max())) < least:
            return f"{needs} in the same periods, and no two share more than {shared}"
    return ""


def own_parameters(study: Study, file: Path, changes: Mapping[str, Any]) -> StudyParameters:
    """Return the parameters with which a study runs on a user's file."""
    values = merged(study.parameters.defaults(), study.own_file_defaults)
    values = merged(values, {**changes, "data": str(file.absolute())})
    return study.parameters.checked(values, study.name)
