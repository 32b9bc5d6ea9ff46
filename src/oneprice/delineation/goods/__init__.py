"""What the goods of one file say together."""
