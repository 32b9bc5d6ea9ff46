"""Adjustment that differs between rises and falls."""
