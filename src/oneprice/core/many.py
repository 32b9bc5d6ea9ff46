"""Many results as one: a call on each of several inputs, or with each of several arguments."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, ClassVar, Self

import pandas as pd

from oneprice.core import many_tables
from oneprice.core.calls import Call, same, unknown_argument
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.formats import count, period_name
from oneprice.core.multiple_tests import Adjustment
from oneprice.core.results import Plottable, Result
from oneprice.core.spans import ends_of
from oneprice.core.tables import to_frame
from oneprice.core.types import PanelLike
from oneprice.core.words import setting_in_words, value_in_words
from oneprice.core.workers import run_tasks

BASELINE = "As reported"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Results(Plottable, Result, Mapping[Any, Any]):
    """Results by name, as `each`, `vary` and `collect` return them. A member may be `Results` too.

    It is a mapping of the results that could be computed. ``plot()`` draws each main estimate with
    its interval (for tests, each p-value), and ``plot(kind="curve")`` a specification curve. Both
    take ``term=``, the estimate to draw.

    Attributes
    ----------
    refused : mapping
        For each input or specification that was refused, why.
    levels : tuple of str
        What the parts of a key are, such as ("lags", "model").
    changes : mapping
        After `vary`, the arguments that were changed for each key.
    """

    members: Mapping[Any, Any]
    refused: Mapping[Any, str] = field(default_factory=dict)
    levels: tuple[str, ...] = ("series",)
    changes: Mapping[Any, Mapping[str, Any]] = field(default_factory=dict)
    # What gives each key, refused ones too: a call, or the `Results` beneath it.
    _recipes: Mapping[Any, Any] = field(default_factory=dict)
    _keep_going: bool = False

    _plots: ClassVar = {"estimates": "many.estimates", "curve": "many.curve"}

    def __getitem__(self, key: Any) -> Any:
        try:
            return self.members[key]
        except KeyError:
            if key in self.refused:
                raise _NoResultError(f"There is no result for {key}. {self.refused[key]}") from None
            meant = f" Did you mean '{nearest(key, self)}'?" if self else ""
            raise _NoResultError(f"There is no result for {key!r}.{meant}") from None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.members)

    def __len__(self) -> int:
        return len(self.members)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def calls(self) -> list[Call]:
        """Every call behind the results, and those that were refused."""
        return [
            call
            for recipe in self._recipes.values()
            for call in (recipe.calls if isinstance(recipe, Results) else [recipe])
            if isinstance(call, Call)
        ]

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments on which all the calls that take them agree."""
        found: dict[str, list[Any]] = {}
        for call in self.calls:
            for name, value in call.in_force.items():
                found.setdefault(name, []).append(value)
        return {
            name: first
            for name, (first, *others) in found.items()
            if all(same(first, other) for other in others)
        }

    def update(self, **changes: Any) -> Self:
        """Make every call again. Each takes those of the changes that it has an argument for.

        ``data=`` gives new inputs, as for `each`.
        """
        _check_names(self, changes)
        return _computed(_changed(self, changes))

    def first(self) -> Any:
        """Return the first result, of whatever depth, or raise the reason why there is none."""
        flat = self.flat()
        if not flat:
            raise InputError(next(iter(flat.refused.values()), "There is no result."))
        return next(iter(flat.values()))

    def only(self, names: Iterable[Any]) -> Self:
        """Keep what `each` made of some of its inputs, at whatever depth. Nothing is computed."""
        wanted = list(names)

        def kept(by_key: Mapping[Any, Any]) -> dict[Any, Any]:
            if self.call is not None:
                return {key: one for key, one in by_key.items() if key in wanted}
            return {
                key: one.only(wanted) if isinstance(one, Results) else one
                for key, one in by_key.items()
            }

        parts = {name: kept(getattr(self, name)) for name in ("members", "refused", "_recipes")}
        return replace(self, **parts)  # type: ignore[arg-type]

    def flat(self) -> "Results":
        """Return the results of every depth side by side, with tuples for keys."""
        if not any(isinstance(member, Results) for member in self.values()):
            return self
        members: dict[Any, Any] = {}
        refused: dict[Any, str] = {}
        levels: tuple[str, ...] = ()
        recipes, changes = {}, {}
        for key, recipe in {**self._recipes, **dict.fromkeys(self._unplanned)}.items():
            outer = key if len(self.levels) > 1 else (key,)
            inner = self.members.get(key)
            if not isinstance(inner, Results):
                recipes[outer], changes[outer] = recipe, self.changes.get(key, {})
                members |= {outer: inner} if key in self else {}
                refused |= {outer: self.refused[key]} if key in self.refused else {}
                continue
            inner = inner.flat()
            levels = max(levels, inner.levels, key=len)
            for own, its_recipe in inner._recipes.items():
                whole = (*outer, *(own if len(inner.levels) > 1 else (own,)))
                recipes[whole] = its_recipe
                changes[whole] = {**self.changes.get(key, {}), **inner.changes.get(own, {})}
                members |= {whole: inner[own]} if own in inner else {}
                refused |= {whole: inner.refused[own]} if own in inner.refused else {}
        depth = len(self.levels) + len(levels)

        def padded(by_key: Mapping[Any, Any]) -> dict[Any, Any]:
            return {(*key, *[""] * (depth - len(key))): one for key, one in by_key.items()}

        return Results(
            method=self.method,
            members=padded(members),
            refused=padded(refused),
            levels=(*self.levels, *levels),
            changes=padded(changes),
            _recipes=padded(recipes),
        )

    @property
    def _unplanned(self) -> list[Any]:
        return [key for key in self.refused if key not in self._recipes]

    def table(
        self,
        columns: Iterable[str] | None = None,
        *,
        adjust: Adjustment | None = None,
        wide: bool = False,
        caption: str = "",
        name: str = "",
        note: str = "",
    ) -> pd.DataFrame:
        """Return a row for each result.

        Parameters
        ----------
        columns : list of str, optional
            Those to keep. Any other attribute or argument of the results can be named too.
        adjust : {"fdr", "holm"}, optional
            Add ``pvalue_adjusted``: the p-values adjusted for their number, by Benjamini and
            Hochberg's (1995) rule or Holm's (1979).
        wide : bool
            Of nested results, give each of the outermost a group of columns.
        caption, name, note : str, optional
            For a report that shows the table. The note also says what was refused.
        """
        frame = many_tables.rows(self.flat(), columns, adjust)
        frame = many_tables.widened(frame) if wide else frame
        return many_tables.described(frame, self, caption, name, note)

    def side_by_side(
        self,
        terms: Iterable[str] | None = None,
        *,
        decimals: int = 3,
        caption: str = "",
        name: str = "",
        note: str = "",
    ) -> pd.DataFrame:
        """Return a table for a paper: a column a result, standard errors in parentheses, and N.

        Parameters
        ----------
        terms : list of str, optional
            The coefficients to show; by default all.
        decimals : int
        caption, name, note : str, optional
            As for `table`.
        """
        frame, legend = many_tables.columns(self.flat(), terms, decimals)
        return many_tables.described(frame, self, caption, name, f"{legend} {note}".strip())

    def to_frame(self) -> pd.DataFrame:
        """Return `table`."""
        return self.table()

    @property
    def conclusion(self) -> str:
        """How many results there are, how many tests reject, and what was refused."""
        flat = self.flat()
        tests = [one for one in flat.values() if hasattr(one, "rejects") and one.pvalue >= 0]
        counted = f"{count(len(flat), 'result')}."
        if tests:
            rejections = sum(test.rejects() for test in tests)
            counted = (
                f"The null hypothesis is rejected at the 5% level in {rejections} of "
                f"{count(len(tests), 'test')}, each taken alone."
            )
        return " ".join([counted, *many_tables.refusals(flat)])

    def _shown(self) -> pd.DataFrame:
        return many_tables.readable(self.table())


class _NoResultError(InputError, KeyError):
    __str__ = Exception.__str__


def each(
    function: Callable[..., Any],
    inputs: PanelLike | Mapping[Any, Any],
    /,
    *,
    keep_going: bool = False,
    **arguments: Any,
) -> Results:
    """Call an estimator on each of several inputs, on the workers.

    Parameters
    ----------
    function : callable
        Such as `adf` or `band_tar`.
    inputs : DataFrame or mapping
        The columns of a frame, or the values of a mapping. `Results` pass on their levels, and
        what they refused.
    keep_going : bool
        Also list as refused an input on which the function itself breaks down, with the error.
    **arguments
        Passed to every call. One that is `Results`, as `collect` makes of any mapping, gives each
        input the member of its name, or None if there is none.

    Returns
    -------
    Results
        By the inputs' names. One that is refused does not sink the rest: see ``refused``.
    """
    try:
        template = Call.of(function, None, **arguments)
    except TypeError as error:
        name = getattr(function, "__name__", "the function")
        raise InputError(f"These arguments do not fit {name}: {error}.") from None
    found = _computed(replace(_on_each(template, inputs), _keep_going=keep_going))
    if not isinstance(inputs, Results):
        return found
    return replace(found, refused={**found.refused, **inputs.refused})


def vary(
    result: Result,
    specifications: Mapping[Any, Mapping[str, Any]] | None = None,
    /,
    *,
    one_at_a_time: bool = False,
    **values: Any,
) -> Results:
    """Repeat a result's call with other arguments, on the workers.

    Parameters
    ----------
    result : Result or Results
    specifications : mapping, optional
        In place of `values`, arguments that change together, under a label for each set:
        ``{"Gradual": {"model": "C", "outlier": "innovational"}, ...}``.
    one_at_a_time : bool
        Change one argument at a time, after the result itself, in place of every combination.
    **values : list or mapping
        The values to try for an argument, or a mapping from a label to each. ``sample=`` takes
        spans of dates, such as ``[(None, "2008"), ("2009", None)]``, and ``data=`` other data.

    Returns
    -------
    Results
        By the value tried, or by a tuple of them if several arguments vary. One at a time, by the
        change in words.
    """
    if specifications is not None:
        if values or not all(isinstance(one, Mapping) for one in dict(specifications).values()):
            raise InputError(
                "Give either lists of values, as in vary(fit, lags=[0, 1]), or labelled sets of "
                "arguments, as in vary(fit, {'No lags': {'lags': 0}})."
            )
        return varied(result, specifications)
    if not values:
        raise InputError("Say what to vary, as in vary(fit, lags=[0, 1, 2]).")
    options = {name: _options(name, tried) for name, tried in values.items()}
    if one_at_a_time:
        changes: dict[Any, Mapping[str, Any]] = {BASELINE: {}}
        for name, tried in options.items():
            labelled = isinstance(values[name], Mapping) or name == "sample"
            for key, value in tried.items():
                changes[key if labelled else setting_in_words(name, value)] = {name: value}
        return varied(result, changes)
    grid = {
        (keys if len(keys) > 1 else keys[0]): {
            name: options[name][key] for name, key in zip(options, keys, strict=True)
        }
        for keys in product(*options.values())
    }
    return varied(result, grid, tuple(options))


def varied(
    result: Result,
    changes: Mapping[Any, Mapping[str, Any]],
    levels: tuple[str, ...] = ("specification",),
) -> Results:
    """Repeat a result's call with each of some named sets of changes."""
    recipe = _recipe(result)
    if not isinstance(recipe, Call | Results):
        raise InputError("Only the result of an estimator can be varied.")
    _check_names(recipe, {name for one in changes.values() for name in one})
    recipes = {key: _changed(recipe, one) if one else result for key, one in changes.items()}
    plan = Results(method="", members={}, levels=levels, changes=changes, _recipes=recipes)
    return _computed(plan)


def collect(results: Mapping[Any, Any] | Iterable[Result], *, level: str = "result") -> Results:
    """Put results that are already computed together, to tabulate, draw or vary them as one.

    Parameters
    ----------
    results : mapping or list
        By name; a list is numbered (1), (2), and so on. Any that is None is passed over.
    level : str
        What the names are, as a heading.
    """
    if not isinstance(results, Mapping):
        results = {f"({number})": one for number, one in enumerate(results, 1)}
    members = {key: one for key, one in results.items() if one is not None}
    recipes = {key: _recipe(one) for key, one in members.items()}
    return Results(method=_method(members), members=members, levels=(level,), _recipes=recipes)


def _options(name: str, tried: Any) -> dict[Hashable, Any]:
    """Return the values to try for an argument, each under its key."""
    if isinstance(tried, Mapping):
        return dict(tried)
    if isinstance(tried, str | pd.DataFrame | pd.Series) or not isinstance(tried, Iterable):
        raise InputError(f"Give a list of values to try for {name}, as in {name}=[...].")
    options: dict[Hashable, Any] = {}
    for value in tried:
        key = _span_in_words(value) if name == "sample" else value
        if not isinstance(key, Hashable):
            key = value_in_words(value)
            key = f"{key} ({len(options) + 1})" if key in options else key
        options[key] = value
    if not options:
        raise InputError(f"{name}=[] leaves nothing to try.")
    return options


def _span_in_words(span: Any) -> str:
    start, end = (None, None) if span is None else ends_of(span)
    if start is None:
        return "All periods" if end is None else f"Until {period_name(end)}"
    if end is None:
        return f"From {period_name(start)}"
    return f"{period_name(start)} to {period_name(end)}"


def _on_each(template: Call, inputs: Any) -> Results:
    """Plan a call on each input."""
    named = inputs if isinstance(inputs, Mapping) else dict(to_frame(inputs).items())
    own = {name: one for name, one in template.arguments.items() if isinstance(one, Results)}
    recipes = {
        key: replace(
            template,
            data=data,
            arguments={**template.arguments, **{name: one.get(key) for name, one in own.items()}},
        )
        for key, data in named.items()
    }
    levels = inputs.levels if isinstance(inputs, Results) else ("series",)
    return Results(method="", members={}, levels=levels, call=template, _recipes=recipes)


def _recipe(result: Any) -> Any:
    """Return what would give a result again; failing that, the result."""
    call = None if isinstance(result, Results) else getattr(result, "call", None)
    return call if isinstance(call, Call) else result


def _check_names(recipe: Call | Results, names: Iterable[str]) -> None:
    calls = recipe.calls if isinstance(recipe, Results) else [recipe]
    for name in names:
        if calls and not any(call.takes(name) for call in calls):
            raise unknown_argument(name, calls)


def _changed(recipe: Any, changes: Mapping[str, Any]) -> Any:
    """Plan a call, or all those of some results, with the changes that apply to each."""
    if isinstance(recipe, Call):
        try:
            return recipe.changed({name: changes[name] for name in changes if recipe.takes(name)})
        except InputError as error:
            return error
    if not isinstance(recipe, Results):
        return recipe
    if recipe.call is None:
        recipes = {
            key: recipe[key]
            if key in recipe and isinstance(one, Call) and not any(map(one.takes, changes))
            else _changed(one, changes)
            for key, one in recipe._recipes.items()
        }
        return replace(recipe, members={}, refused={}, _recipes=recipes)
    # Made by `each`, whose data are all its inputs.
    others = {name: value for name, value in changes.items() if name != "data"}
    plan = _on_each(recipe.call, changes["data"]) if "data" in changes else recipe
    for_all = _changed(recipe.call, {name: others[name] for name in others.keys() - {"sample"}})
    return replace(_changed(replace(plan, call=None), others), call=for_all)


def _computed(plan: Any) -> Any:
    """Make all the calls of a plan, of whatever depth, as one batch of tasks."""
    waiting = list(_waiting(plan))
    names, calls = [str(key) for key, _ in waiting], [call for _, call in waiting]
    if len(calls) == 1:
        # In place, so that its simulations have all the workers.
        return _filled(plan, iter([_attempt(calls[0], plan._keep_going)]))
    tasks = [(call, plan._keep_going) for call in calls]
    outcomes = list(run_tasks(_attempt, tasks, "Estimating", names))
    return _filled(plan, iter(outcomes))


def _is_plan(recipe: Any) -> bool:
    return isinstance(recipe, Results) and not recipe.members and not recipe.refused


def _waiting(plan: Results) -> Iterator[tuple[Any, Call]]:
    for key, recipe in plan._recipes.items():
        if _is_plan(recipe):
            yield from _waiting(recipe)
        elif isinstance(recipe, Call):
            yield key, recipe


def _attempt(call: Call, keep_going: bool) -> Any:
    try:
        return call()
    except InputError as error:
        return InputError(str(error))
    except (ArithmeticError, LookupError, ValueError) as error:
        if not keep_going:
            raise
        cause = f"{type(error).__name__}: {error}"
        return InputError(f"The estimator broke down, through no fault of the prices ({cause}).")


def _filled(plan: Results, outcomes: Iterator[Any]) -> Results:
    members, refused, recipes = {}, {}, {}
    for key, recipe in plan._recipes.items():
        outcome = next(outcomes) if isinstance(recipe, Call) else recipe
        outcome = _filled(recipe, outcomes) if _is_plan(recipe) else outcome
        if isinstance(outcome, InputError):
            refused[key], recipes[key] = str(outcome), recipe
        else:
            members[key] = outcome
            again = _recipe(outcome)
            recipes[key] = again if isinstance(again, Call | Results) else recipe
    method = _method(members)
    return replace(plan, method=method, members=members, refused=refused, _recipes=recipes)


def _method(members: Mapping[Any, Any]) -> str:
    """Name what was computed, as far as the members' headings agree."""
    methods = dict.fromkeys(one.method for one in members.values() if _has_method(one))
    if len(methods) > 1:
        methods = dict.fromkeys(method.split(",")[0].split(" (")[0] for method in methods)
    return listing(methods, 3) or "Results"


def _has_method(one: Any) -> bool:
    return bool(one) if isinstance(one, Results) else isinstance(one, Result)
