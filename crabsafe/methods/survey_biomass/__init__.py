"""Tier 4 from a survey."""
