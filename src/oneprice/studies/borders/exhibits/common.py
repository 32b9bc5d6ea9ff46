"""The names of a panel's exhibits."""

from typing import Any

from oneprice.moved import retired_names
from oneprice.report import Figure, Table
from oneprice.report.exhibits import as_exhibit
from oneprice.studies.borders.sample.panel import Panel


def about(panel: Panel, name: str) -> dict[str, Any]:
    """Return the name of one of a panel's exhibits, and whether it is to be marked as simulated."""
    return {"name": panel.prefix + name, "simulated": panel.simulated or None}


def cite(panel: Panel, name: str) -> str:
    """Refer to one of a panel's tables."""
    return f"[[table-{panel.prefix}{name}]]"


def marked(panel: Panel, *items: Any) -> list[Table | Figure]:
    """Return results' own tables as exhibits of a panel other than the main one."""
    exhibits: list[Any] = [as_exhibit(item) for item in items if item is not None]
    for exhibit in exhibits:
        vars(exhibit).update(about(panel, exhibit.name))
    return exhibits


__getattr__ = retired_names(__name__)
