"""From raw records to the series that a stock reads: a module for each step."""
