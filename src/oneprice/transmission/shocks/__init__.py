"""Pass-through from a source to every place."""
