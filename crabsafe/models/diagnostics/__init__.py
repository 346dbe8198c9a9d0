"""What a fit says, and the checks that reviewers ask of it."""
