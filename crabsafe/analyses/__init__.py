"""What is asked of an assessment: projections, the TAC, diagnostics, comparisons and next year."""
