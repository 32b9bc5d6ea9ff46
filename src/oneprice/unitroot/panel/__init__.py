"""Unit-root tests for panels."""
