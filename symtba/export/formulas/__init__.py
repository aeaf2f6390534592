"""One formula or number as a string: its shape, then LaTeX or one line."""
