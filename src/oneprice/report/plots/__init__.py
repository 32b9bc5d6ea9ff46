"""The pictures of results, a module for each package of estimators. See `report.drawing`."""
