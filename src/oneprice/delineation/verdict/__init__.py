"""From the tests to a grouping of places into markets."""
