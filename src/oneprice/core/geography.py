"""Distances on the globe."""

import numpy as np

EARTH_RADIUS_KM = 6371.0


def great_circle(
    latitude: np.ndarray, longitude: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Return kilometres between the points at positions `first` and `second`, given in degrees."""
    north, east = np.radians(latitude), np.radians(longitude)
    haversine = np.sin((north[first] - north[second]) / 2) ** 2
    haversine += (
        np.cos(north)[first] * np.cos(north)[second] * np.sin((east[first] - east[second]) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
