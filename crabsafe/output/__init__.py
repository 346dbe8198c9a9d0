"""Tables built once as data, their renderers, figures and the report."""
