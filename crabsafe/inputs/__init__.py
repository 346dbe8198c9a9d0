"""Specs and data files, read into typed series."""
