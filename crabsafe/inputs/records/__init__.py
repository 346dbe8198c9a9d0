"""Raw records: hauls, crab and pots."""
