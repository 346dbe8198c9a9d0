"""The objective: a file for each kind of data, the priors and the penalties."""
