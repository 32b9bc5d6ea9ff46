"""The search for clubs, repeated where there are none."""

import numpy as np
import pandas as pd

from oneprice.convergence.clubs import Clubs
from oneprice.convergence.placebo import shuffled
from oneprice.convergence.transition import positive_panel
from oneprice.core.checks import check_count
from oneprice.core.many import Results, varied
from oneprice.core.simulation import DEFAULT_SEED, Seed, generator, resolve_seed


def club_placebos(found: Clubs, *, panels: int = 19, seed: Seed = DEFAULT_SEED) -> Results:
    """Repeat a search for clubs in panels of random walks, and return the results by panel.

    The walks are made of the log prices' own changes, and a period's changes share a random sign.

    Parameters
    ----------
    found : Clubs
        The result of `convergence_clubs`, whose arguments are used.
    panels : int
        How many panels of walks.
    seed : int, Generator or None
        Of the walks.
    """
    logs = np.log(positive_panel(found._call().data, found.arguments["trim"]))
    rng, count = generator(resolve_seed(seed), 2), check_count("panels", panels, least=1)
    walks = (pd.DataFrame(shuffled(rng, logs.to_numpy()), logs.index) for _ in range(count))
    return varied(found, {n: {"data": np.exp(walk)} for n, walk in enumerate(walks, 1)}, ("panel",))
