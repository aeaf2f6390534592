"""One writer for each format. `render.py` chooses among them."""
