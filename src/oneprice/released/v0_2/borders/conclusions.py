"""What the study concludes of the long run."""

import pandas as pd

from oneprice.released.v0_2.borders.analysis.long_run import Groups
from oneprice.studies.borders.conclusions import Gaps, judged


def of_gaps(roots: pd.DataFrame, groups: Groups, level: float) -> Gaps:
    """Judge the pairs' own tests, and each group that has panel tests."""
    again = {name: group.pvalue for name, group in groups.tested.items()}
    return judged(roots, groups.tested, level, again)
