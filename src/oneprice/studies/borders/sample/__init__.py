"""From tidy tables and parameters to the panels that the study runs on."""

from oneprice.studies.borders.sample.building import (
    city_panel,
    national_panel,
    prepare,
    simulated_panel,
)

__all__ = ["city_panel", "national_panel", "prepare", "simulated_panel"]

main_panel = prepare  # As released notebooks call it.
