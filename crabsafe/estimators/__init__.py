"""Survey and observer estimators."""
