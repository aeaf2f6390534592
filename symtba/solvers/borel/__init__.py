"""The Borel plane of the WKB series (`pade.py`), and what the TBA predicts for its high orders (`large_order.py`)."""
