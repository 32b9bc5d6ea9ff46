"""The unambiguous names of ρ, which in this package is a speed and elsewhere may be a root."""


class HasSpeed:
    """For a result whose `rho` is the autoregressive root less one."""

    rho: float
    rho_error: float

    @property
    def speed(self) -> float:
        """The root less one, which is `rho`: minus the share of a gap that goes each period."""
        return self.rho

    @property
    def speed_error(self) -> float:
        """The standard error of `speed`."""
        return self.rho_error

    @property
    def root(self) -> float:
        """The autoregressive root, one plus `speed`."""
        return 1 + self.rho

    @property
    def root_error(self) -> float:
        """The standard error of `root`."""
        return self.rho_error
