"""The processes that move crab through their years."""
