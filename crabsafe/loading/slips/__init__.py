"""What reads without an error, and is likely not what the author meant."""
