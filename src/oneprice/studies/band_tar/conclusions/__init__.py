"""What the study concludes, as values."""

from oneprice.studies.band_tar.conclusions.checks import first
from oneprice.studies.band_tar.conclusions.trade import by_route, excess_over_costs
from oneprice.studies.band_tar.conclusions.verdict import headline, metrics, summary

__all__ = ["by_route", "excess_over_costs", "first", "headline", "metrics", "summary"]
