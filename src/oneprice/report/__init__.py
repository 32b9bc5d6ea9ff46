"""Exhibits, the scorecard and the HTML reports."""
