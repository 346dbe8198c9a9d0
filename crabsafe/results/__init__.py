"""What fits, diagnostics and projections report, as typed data."""
