"""A folder of GMACS files, as a spec and its tables."""
