"""Figures. Each function returns a block that draws itself only when it is asked to."""
