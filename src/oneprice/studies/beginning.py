"""How a notebook's run begins: its parameters and its data, by hand or in the pipeline."""

import os
import re
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from oneprice.core.calls import same
from oneprice.core.errors import InputError
from oneprice.core.files import read_record
from oneprice.core.settings import configure
from oneprice.data.dataset import StudyData
from oneprice.data.store import load_data
from oneprice.studies import provenance
from oneprice.studies.inputs import study_data
from oneprice.studies.parameter_cell import ParameterCell, parameters_with
from oneprice.studies.parameter_table import values_in_force
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project

# In the folder of a run's output: what the pipeline tells the kernel.
ORDERS = ".orders.json"

# The reader's advice, which names an argument of `read_prices` and then a flag of the command.
_ADVICE = re.compile(r"\b(\w+)=((?:(?!\b\w+=).)+?) \(--(?:'[^']*'|[^)'])*\)")
_PLAIN_DEFAULTS = (
    "This cell does not use saved_parameters(), so “oneprice run” takes the values of params.yaml "
    "in place of those marked as changed."
)


@dataclass(frozen=True)
class Beginning:
    """What a run starts from.

    Attributes
    ----------
    insisted : sequence of str
        The parameters that ``--set`` gave.
    to_show : sequence of str
        HTML for someone who runs the notebook by hand.
    """

    params: StudyParameters
    data: StudyData
    folder: Path
    insisted: Sequence[str] = ()
    to_show: Sequence[str] = field(default_factory=list)


def beginning(project: Project, name: str, namespace: Mapping[str, Any]) -> Beginning:
    """Return the start of a run, and leave the checked values in the cell's variables."""
    if output := os.environ.get("ONEPRICE_OUTPUT"):
        return _in_the_pipeline(project, name, namespace, Path(output))
    return _by_hand(project, name, namespace)


def _in_the_pipeline(
    project: Project, name: str, namespace: Mapping[str, Any], output: Path
) -> Beginning:
    configure(progress=False)
    orders = read_record(output / ORDERS)
    model = project.study(name).parameters
    ordered = model.checked(orders["parameters"], name)
    # A later cell may have assigned to a variable of the cell of parameters.
    values = {key: namespace[key] for key in orders["injected"] if key in model.model_fields}
    params = model.checked(orders["parameters"] | values, name)
    for key in values.keys() & {"data", "read", *orders["insisted"]}:
        if getattr(params, key) != getattr(ordered, key):
            raise InputError(
                f"The run has {key} = {getattr(ordered, key)!r}, but a cell after that of the "
                f"parameters sets {key} = {values[key]!r}. Move that line up to them."
            )
    _write_back(params, orders["injected"], namespace)
    data = load_data(Path(os.environ["ONEPRICE_PREPARED"]))
    return Beginning(params, data, output, orders["insisted"])


def _by_hand(project: Project, name: str, namespace: Mapping[str, Any]) -> Beginning:
    study, saved = project.study(name), project.parameters(name)
    history = namespace.get("In", [])
    # Without a cell to go by, any variable that is named as a parameter is one.
    present = tuple(key for key in study.parameters.model_fields if key in namespace)
    cell = ParameterCell.last_run(history[:-1]) or ParameterCell(present, present)
    unedited = [saved, namespace.get("saved"), getattr(namespace.get("run"), "params", None)]
    typed = {
        key: namespace[key]
        for key in cell.names
        if key in namespace
        and (key in cell.typed or not any(_has(one, key, namespace[key]) for one in unedited))
    }
    params = parameters_with(project, name, typed)
    configure(cache=configure().cache or project.work / "simulations")
    try:
        data = study_data(study, params, project.root)
    except InputError as error:
        raise InputError(in_the_cells_terms(str(error))) from None
    _write_back(params, cell.names, namespace)
    in_sight = [key for key in cell.names if key in study.parameters.model_fields]
    warnings = [provenance.stand_in_warning(data)]
    if history and params != saved and not any("saved_parameters(" in one for one in history):
        warnings.append(_PLAIN_DEFAULTS)
    to_show = [f'<p class="alert alert-warning">{escape(text)}</p>' for text in warnings if text]
    to_show.append(values_in_force(params, saved, first=in_sight))
    return Beginning(params, data, project.root / "scratch" / name, to_show=to_show)


def _has(parameters: Any, key: str, value: Any) -> bool:
    return isinstance(parameters, StudyParameters) and same(getattr(parameters, key), value)


def _write_back(params: StudyParameters, names: Sequence[str], namespace: Any) -> None:
    if isinstance(namespace, MutableMapping):
        namespace.update({name: getattr(params, name) for name in names})


def in_the_cells_terms(message: str) -> str:
    """Rewrite the reader's advice as lines for the cell of parameters."""

    def line(match: re.Match[str]) -> str:
        option, value = match.groups()
        return f"where = {value}" if option == "where" else f"read = {{{option!r}: {value}}}"

    rewritten, changes = _ADVICE.subn(line, message)
    return f"{rewritten} That goes in the cell of parameters." if changes else message
