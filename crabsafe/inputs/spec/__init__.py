"""A spec: its YAML, its schema and its scenarios."""
