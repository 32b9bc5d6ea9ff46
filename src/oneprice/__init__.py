"""Do these places form one market? Estimators for price data, imported on first use."""

import lazy_loader

from oneprice.moved import forward_old_paths

__version__ = "0.3.0"

forward_old_paths()

# The stub lists the public names, for editors and type checkers too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
