"""Daily usage profiles of a power or irradiance series (Sessa, 2018)."""
