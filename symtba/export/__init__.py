"""Results as text, LaTeX, Mathematica, Python, JSON and plots. No mathematics happens here."""
