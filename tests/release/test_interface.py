"""A program written against a release keeps working."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from tests.release import interface

RELEASES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in Path(__file__).parent.glob("*/interface.json")
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=list(RELEASES))


def broken_calls(before, now):
    """List the ways in which a call that fitted `before` would not fit `now`."""

    def positional(arguments):
        return [name for name, kind in arguments.items() if kind.startswith("positional")]

    problems = [f"{name} is gone" for name in before if name not in now]
    if positional(now)[: len(positional(before))] != positional(before):
        problems.append("positions differ")
    required = [name for name, kind in now.items() if kind.endswith("required")]
    was_required = [name for name, kind in before.items() if kind.endswith("required")]
    added = [name for name in required if name not in was_required and "var_" not in now[name]]
    return problems + [f"{name} is now required" for name in added]


def missing(before, now):
    """Return, for each key of `before`, the items that `now` lacks."""
    lost = {key: sorted(set(items) - set(now.get(key, ()))) for key, items in before.items()}
    return {key: items for key, items in lost.items() if items or key not in now}


def test_a_break_is_noticed():
    before = interface.arguments(lambda y, trend="c", *, lags=1: None)
    assert not broken_calls(before, interface.arguments(lambda y, trend=1, lags=1, more=2: None))
    assert broken_calls(before, interface.arguments(lambda y, lags=1, trend="c": None))
    assert broken_calls(before, interface.arguments(lambda y, trend="c": None))
    assert broken_calls(before, interface.arguments(lambda y, trend="c", *, lags: None))
    assert missing({"run": ["--paper"], "new": []}, {"run": []}) == {"run": ["--paper"], "new": []}
    assert RELEASES


@each_release
def test_import_paths(released):
    for module in released["modules"]:
        import_module(module)
    for dotted in released["homes"]:
        assert callable(interface.resolve(dotted))


@each_release
def test_names_arguments_and_attributes(released):
    problems = {}
    for dotted, before in released["names"].items():
        now = interface.describe(dotted)
        problems[dotted] = broken_calls(before["arguments"], now["arguments"])
        for name, arguments in before["members"].items():
            if name not in now["members"]:
                problems[f"{dotted}.{name}"] = ["gone"]
            elif arguments is not None:
                problems[f"{dotted}.{name}"] = broken_calls(arguments, now["members"][name] or {})
    assert {name: found for name, found in problems.items() if found} == {}


@each_release
def test_flags_and_parameter_keys(released):
    assert missing(released["commands"], interface.commands()) == {}
    assert missing(released["parameters"], interface.parameter_keys()) == {}


@each_release
def test_the_columns_of_results(released):
    results = interface.results()
    lost = {
        name: missing(tables, interface.columns(results[name]))
        for name, tables in released["columns"].items()
    }
    assert {name: tables for name, tables in lost.items() if tables} == {}
