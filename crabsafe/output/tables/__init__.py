"""Each result as blocks, JSON and CSV records, built once for every format."""
