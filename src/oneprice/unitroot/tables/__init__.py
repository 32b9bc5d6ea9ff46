"""The fitted response surfaces, and the program that makes them."""
