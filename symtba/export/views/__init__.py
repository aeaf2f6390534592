"""One view for each kind of result. `view.py` has their base class, and the table that finds them."""
