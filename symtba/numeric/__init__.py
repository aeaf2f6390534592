"""Numbers with errors: exact results evaluated, the TBA, and the ODE."""
