"""Harvest strategies, tried on simulated stocks with their assessments in the loop."""
