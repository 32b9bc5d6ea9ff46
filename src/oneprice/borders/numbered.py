"""The numbered specifications of a border regression."""

from dataclasses import replace
from typing import Any

from oneprice.borders.pairs import SCOPES, bloc_groups
from oneprice.borders.regression_results import BORDER, BorderRegression
from oneprice.core.calls import same
from oneprice.core.many import Results, varied


def specifications(fit: BorderRegression) -> Results:
    """Repeat a regression in each of Beck's (2003) specifications, of his tables 4 and 15.

    (1) has distance alone, (2) adds the border, (3) exchange-rate volatility, and (4) a dummy for
    two countries on one continent. Where roots are explained, (5) has one for each bloc's own
    borders instead. A specification whose new term never varies is left out.

    Parameters
    ----------
    fit : BorderRegression
        Its pairs, response and form of distance are kept. If its own terms are those of no
        specification, it comes last, as "Our own".
    """
    pairs, added = fit.pairs, dict[int, dict[str, Any]]({1: {}})
    added |= {2: {}} if pairs[BORDER].any() else {}
    volatility = {}
    if "volatility" in pairs and pairs["volatility"].max() > 0 and fit.response != "volatility":
        added[3] = volatility = {"volatility": pairs["volatility"]}
    if all((pairs["scope"] == scope).any() for scope in SCOPES[1:]):
        added[4] = volatility | {"same continent": pairs["scope"] == SCOPES[1]}
    inside = {
        f"within {bloc}": mask for bloc, mask in bloc_groups(pairs).items() if "–" not in bloc
    }
    if fit.response == "root" and inside:
        added[5] = volatility | inside
    changes = {
        f"({number})": {
            "data": pairs.assign(**terms),
            "borders": "none" if number == 1 else "one",
            "controls": list(terms),
        }
        for number, terms in added.items()
    }
    own = fit.arguments
    is_numbered = any(
        same(own["controls"], one["controls"])
        and (own["borders"] == one["borders"] or 2 not in added)
        for one in changes.values()
    )
    return replace(varied(fit, changes | ({} if is_numbered else {"Our own": {}})), changes={})
