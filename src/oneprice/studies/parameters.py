"""Typed parameters, checked before anything runs."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from oneprice.core.errors import InputError, nearest
from oneprice.core.words import setting_in_words

_GENERAL = ("read", "trust", "seed", "robustness")


def _as_text(value: Any) -> Any:
    # YAML reads 1973 as a number and 2004-01-31 as a date.
    return str(value) if type(value) is int or isinstance(value, date) else value


def _as_list(value: Any) -> Any:
    return [_as_text(one) for one in (value if isinstance(value, list | tuple) else [value])]


Trusted = Annotated[list[str], BeforeValidator(_as_list)]
Period = Annotated[
    str, BeforeValidator(_as_text), Field(pattern=r"^(auto|\d{1,4}([-QM/][\d/-]+)?)$")
]


class Options(BaseModel):
    """A block of parameters that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class StudyParameters(Options):
    """The parameters that every study has. A field's description is its documentation."""

    # How a report words a setting: a template for any value, or a phrase for each value as text.
    WORDS: ClassVar[Mapping[str, str | Mapping[str, str]]] = {}
    # The estimators' argument for a parameter, where it has another name; "" if it is none.
    ARGUMENTS: ClassVar[Mapping[str, str]] = {}

    data: str = Field(description="A data set of the catalogue, or the path of your own price file")
    read: dict[str, Any] = Field(
        {}, description="How to read your own file, such as {where: {commodity: Maize}}"
    )
    trust: Trusted = Field(
        [], description="What the screen for faults must leave as it is: kinds, places, or all"
    )
    seed: int = Field(0, ge=0, description="Seed of every simulation")
    robustness: dict[str, list[Any]] = Field(
        {}, description="Other values to try, one parameter at a time, for the headline result"
    )

    def __getattr__(self, name: str) -> Any:
        # Not a property, since a study of one's own may have a parameter of this name.
        if name == "where":
            return self.read.get("where") or {}
        return super().__getattr__(name)  # type: ignore[misc]

    @classmethod
    def checked(cls, values: Mapping[str, Any], study: str) -> Self:
        """Return validated parameters, or raise an error that names each bad one.

        ``where``, the choice of goods in a file, is short for that key of ``read``.
        """
        if "where" in values and "where" not in cls.model_fields:
            values = dict(values)
            read = {key: one for key, one in (values.get("read") or {}).items() if key != "where"}
            values["read"] = read | ({"where": chosen} if (chosen := values.pop("where")) else {})
        parameters = cls._validated(values, study)
        for name, value in parameters.variations():
            if name == "trust":
                raise InputError(
                    f"{study}.robustness cannot vary trust, since the prices are screened once. "
                    "Run the study again with another value."
                )
            cls._validated({**values, name: value}, f"{study}.robustness")
        return parameters

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Return the default values, as JSON would hold them."""
        return cls.model_construct().model_dump(mode="json", warnings=False)

    @classmethod
    def in_reading_order(cls) -> list[str]:
        """Return the names: the data first, then the study's own, then the general ones."""
        return sorted(cls.model_fields, key=lambda name: name in _GENERAL)

    @classmethod
    def in_words(cls, name: str, value: Any) -> str:
        """Word a setting for a report, which shows no parameter's name."""
        return setting_in_words(name, value, cls.WORDS.get(name))

    def variations(self) -> Iterator[tuple[str, Any]]:
        """Yield each parameter and value of the robustness grid."""
        for name, values in self.robustness.items():
            yield from ((name, value) for value in values)

    def texts(self) -> list[str]:
        """Return every text among the study's own values, since any of them may name a place."""
        return list(_texts_in(self.model_dump(exclude={"data", *_GENERAL})))

    def plain(self) -> dict[str, Any]:
        """Return the values as JSON would hold them."""
        return self.model_dump(mode="json")

    def changed(self, **changes: Any) -> Self:
        """Return a checked copy with some values changed."""
        return self._validated(self.plain() | changes, "parameters")

    @classmethod
    def _validated(cls, values: Mapping[str, Any], study: str) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError("\n".join(_problems(cls, error, study))) from None


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)


def _problems(model: type[BaseModel], error: ValidationError, study: str) -> Iterator[str]:
    by_parameter: dict[str, list[Any]] = {}
    for problem in error.errors():
        if problem["type"] == "extra_forbidden":
            *parents, key = problem["loc"]
            block, path = _block(model, parents)
            yield (
                f"{'.'.join([study, *path, str(key)])} is not a parameter. Did you mean "
                f"{'.'.join([study, *path, nearest(key, block.model_fields)])}?"
            )
        else:
            _, path = _block(model, problem["loc"])
            by_parameter.setdefault(".".join(path), []).append(problem)
    for name, problems in by_parameter.items():
        rules = " or ".join(dict.fromkeys(map(_rule, problems)))
        if not name:
            yield f"{study}: {rules}."
        elif problems[0]["type"] == "missing" and len(problems[0]["loc"]) == 1:
            yield f"{study}.{name} has no value. Give it one."
        else:
            yield f"{study}.{name} = {problems[0]['input']!r} is not valid: {rules}."


def _rule(problem: Any) -> str:
    if problem["type"] == "string_pattern_mismatch":
        return "should be a period such as 1973, 2004Q1, 2004-01 or 2004-01-31"
    return problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")


def _block(model: type[BaseModel], location: Sequence[Any]) -> tuple[type[BaseModel], list[str]]:
    """Follow an error's location down to the nested block that it lies in."""
    path = []
    for step in location:
        if step in model.model_fields:
            path.append(step)
            model = next(_models(model.model_fields[step].annotation), model)
    return model, path


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)
