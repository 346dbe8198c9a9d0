"""A model, written as the files that GMACS reads."""
