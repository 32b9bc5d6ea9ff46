"""How the study words what it concludes."""

from oneprice.moved import retired_names
from oneprice.studies.borders.text.opening import answer, findings, scope
from oneprice.studies.borders.text.sections import (
    data,
    on_long_run,
    on_one_border,
    on_regressions,
    on_walks,
    pair_roots,
    planted,
    union,
)

__all__ = [
    "answer", "data", "findings", "on_long_run", "on_one_border", "on_regressions", "on_walks",
    "pair_roots", "planted", "scope", "union",
]  # fmt: skip

__getattr__ = retired_names(__name__)
