"""What a strategy evaluation needs of the engine: data from a true stock, and refits to them."""
