"""The numbers of a stock, each with what the years around it suggest, and the words for a doubt."""
