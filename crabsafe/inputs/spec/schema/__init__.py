"""The spec: one class for each method, and the parts that they share."""
