"""The routes to the numbers, each on its own: balls go in and balls come out.

| folder | its route |
|---|---|
| `tba/` | the paper's TBA, for real roots |
| `tba_zeros/` | the TBA with the zeros that non-real roots bring |
| `baxter/`, `exponents/` | Baxter's equation, and the rule that names its exponents |
| `taylor/` | Taylor steps along the ODE |
| `sheets/` | the periods, by quadrature on the curve |
| `bps/` | the central charges of the BPS states, and the test of their TBA |
| `one_flavour/` | the test of the TBA of one flavour |
| `levels/` | energy levels |
| `toda/` | the states of the Toda chain, from `baxter/` |
| `borel/` | the Pade approximant, and the large orders |

`ode.py` chooses between the two routes through the ODE, and `series.py` runs the WKB recursion in balls.
All take their numbers from `inputs.py`. None rounds a result, or knows of text or pictures.
"""
