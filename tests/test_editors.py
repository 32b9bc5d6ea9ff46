"""An editor or a type checker sees every public name, and what each argument takes."""

import inspect
import typing
from importlib import import_module
from types import ModuleType

import jedi
import pytest

import oneprice as op
from oneprice.core.sources import PACKAGE

PACKAGES = ["oneprice"]
PACKAGES += [f"oneprice.{n}" for n in op.__all__ if isinstance(getattr(op, n), ModuleType)]


def is_vague(annotation):
    """Say whether an annotation is missing or `Any`, which a union with `Any` is too."""
    if isinstance(annotation, str):
        return "Any" in annotation.replace("|", " ").split()
    is_union = (
        isinstance(annotation, type(int | str)) or typing.get_origin(annotation) is typing.Union
    )
    members = typing.get_args(annotation) if is_union else [annotation]
    return any(member in (typing.Any, inspect.Parameter.empty) for member in members)


def test_what_counts_as_vague():
    assert all(
        map(is_vague, [typing.Any, typing.Any | None, "Any | None", inspect.Parameter.empty])
    )
    assert not any(map(is_vague, [int, int | None, dict[str, typing.Any], "Axes | None"]))


@pytest.mark.parametrize("package", PACKAGES)
def test_no_public_function_takes_any(package):
    module = import_module(package)
    functions = {n: f for n in module.__all__ if inspect.isfunction(f := getattr(module, n))}
    assert functions
    assert [
        f"{name}({argument.name})"
        for name, function in functions.items()
        for argument in inspect.signature(function).parameters.values()
        if is_vague(argument.annotation) and argument.kind != argument.VAR_KEYWORD
    ] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_completed_without_running_code(package):
    script = jedi.Script(
        f"import oneprice as op\n{package.replace('oneprice', 'op')}.",
        project=jedi.Project(PACKAGE.parent),
        environment=jedi.InterpreterEnvironment(),
    )
    module = import_module(package)
    assert set(module.__all__) <= {completion.name for completion in script.complete()}
    assert set(module.__all__) <= set(dir(module))


def test_the_package_says_that_it_is_typed():
    assert (PACKAGE / "py.typed").is_file()
