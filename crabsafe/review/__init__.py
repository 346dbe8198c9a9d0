"""Questions about an assessment: what it printed, why it moved, and what it is sensitive to."""
