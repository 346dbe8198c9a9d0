"""Reading files: specs, tables and raw records."""
