"""What a program can rely on. At a release: ``python -m tests.release.interface > FILE``."""

import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module

import numpy as np
import pandas as pd
import typer

import oneprice as op
from oneprice import borders, convergence, delineation, threshold, unitroot
from oneprice.cli import app
from oneprice.studies.project import Project
from tests.projects import REPOSITORY, STUDIES, one_market

PACKAGES = [
    *("borders", "cointegration", "convergence", "data", "delineation", "report", "studies"),
    *("threshold", "transmission", "unitroot"),
]
# Outside any __all__, but used by the manual's study of one's own.
DOCUMENTED = [
    "oneprice.report.exhibits.Figure",
    "oneprice.report.exhibits.Table",
    "oneprice.report.scorecard.score",
    "oneprice.studies.run.Run",
]


def resolve(dotted):
    """Do as ``from module import name``, which also finds a module not yet imported."""
    module, _, name = dotted.rpartition(".")
    return getattr(__import__(module, fromlist=[name]), name)


def arguments(function):
    """Return each argument's kind and whether it must be given, in order."""
    parameters = inspect.signature(function).parameters.values()
    return {
        p.name: f"{p.kind.name.lower()} {'required' if p.default is p.empty else 'optional'}"
        for p in parameters
        if not p.name.startswith("_")
    }


def members(cls):
    """Return a class's own attributes, each method with its arguments."""
    found = dict.fromkeys(getattr(cls, "model_fields", getattr(cls, "_fields", ())))
    if dataclasses.is_dataclass(cls):
        found |= dict.fromkeys(field.name for field in dataclasses.fields(cls))
    for base in reversed(cls.__mro__):
        for name in vars(base) if base.__module__.startswith("oneprice") else ():
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            found[name] = arguments(member) if is_method else None
    return {name: found[name] for name in found if not name.startswith(("_", "model_"))}


def describe(dotted):
    thing = resolve(dotted)
    if inspect.isclass(thing):
        # Results are returned to users, who build only these.
        built = dotted.endswith((".Study", ".Figure", ".Table"))
        return {"members": members(thing), "arguments": arguments(thing) if built else {}}
    return {"members": {}, "arguments": arguments(thing) if inspect.isfunction(thing) else {}}


def commands():
    return {
        name: sorted(
            flag
            for parameter in command.params
            for flag in [*parameter.opts, *parameter.secondary_opts]
            if flag.startswith("-")
        )
        for name, command in typer.main.get_command(app).commands.items()
    }


def parameter_keys():
    return {name: list(Project(REPOSITORY).study(name).parameters.model_fields) for name in STUDIES}


def results():
    """Call each estimator on a few simulated prices."""
    prices = np.log(one_market(["A", "B", "C", "D"]))
    gap, gaps = prices["A"] - prices["B"], prices.sub(prices.mean(axis=1), axis=0)
    places = {"country": list("XXYY"), "latitude": [40, 41, 44, 48], "longitude": [1, 5, 2, 9]}
    places, few = pd.DataFrame(places, prices.columns), {"replications": 19}
    pairs = op.pair_dispersion(prices, places)
    return {
        "adf": op.adf(gap),
        "kpss": op.kpss(gap),
        "phillips_perron": op.phillips_perron(gap),
        "perron": op.perron(gap, break_at="2013-06", **few),
        "break_search": op.break_search(gap, **few),
        "residual_autocorrelation": unitroot.residual_autocorrelation(op.adf(gap)),
        "levin_lin": op.levin_lin(gaps.iloc[:, 1:], **few),
        "pair_dispersion": pairs,
        "pair_roots": borders.pair_roots(prices, places),
        "border_regression": op.border_regression(pairs),
        "classify_convergence": op.classify_convergence(gaps, **few),
        "convergence_clubs": op.convergence_clubs(prices),
        "fit_gap": convergence.fit_gap(gap, **few),
        "sigma_convergence": convergence.sigma_convergence(gaps),
        "band_tar": op.band_tar(gap, **few),
        "band_tar_pairs": op.band_tar_pairs(prices.iloc[:, :3], **few),
        "linear_adjustment": threshold.linear_adjustment(prices.iloc[:, :2]),
        "parity_bounds": op.parity_bounds(gap, starts=2),
        "johansen": op.johansen(prices, **few),
        "engle_granger": op.engle_granger(prices.iloc[:, :2], **few),
        "granger": op.granger(prices),
        "error_correction": delineation.error_correction(prices),
        "nyblom_harvey": op.nyblom_harvey(delineation.price_gaps(prices), **few),
        "delineate": op.delineate(prices, **few),
        "vecm": op.vecm(prices.iloc[:, :2], **few),
        "asymmetric_adjustment": op.asymmetric_adjustment(prices.iloc[:, :2], **few),
        "threshold_vecm": op.threshold_vecm(prices.iloc[:, :2], **few),
    }


def columns(result):
    """Return the columns of every table that a result holds."""
    if isinstance(result, pd.DataFrame):
        return {"": list(map(str, result.columns))}
    tables = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    tables["to_frame()"] = result.to_frame()
    return {
        name: list(map(str, table.columns))
        for name, table in tables.items()
        if isinstance(table, pd.DataFrame)
    }


def helpers():
    """Yield the modules that the studies offer to their notebooks."""
    for study in STUDIES:
        package = import_module(f"oneprice.studies.{study.replace('-', '_')}")
        yield package
        parts = {module.name for module in pkgutil.iter_modules(package.__path__)}
        for name in sorted(parts.intersection(package.__all__)):
            yield import_module(f"{package.__name__}.{name}")


def interface():
    packages = [op, *(import_module(f"oneprice.{name}") for name in PACKAGES), *helpers()]
    names = [f"{package.__name__}.{name}" for package in packages for name in package.__all__]
    modules = [module.name for module in pkgutil.walk_packages(op.__path__, "oneprice.")]
    return {
        "modules": [name for name in modules if name != "oneprice.__main__"],
        "names": {name: describe(name) for name in [*names, *DOCUMENTED]},
        "homes": sorted(
            f"{thing.__module__}.{thing.__name__}"
            for thing in map(resolve, names)
            if inspect.isclass(thing) or inspect.isfunction(thing)
        ),
        "commands": commands(),
        "parameters": parameter_keys(),
        "columns": {name: columns(result) for name, result in results().items()},
    }


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1, ensure_ascii=False))
