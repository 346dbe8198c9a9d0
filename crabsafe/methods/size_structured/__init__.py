"""Tiers 3 and 4 from a fitted model."""
