"""Burton-Krahn, Illner and Steacy's derivative detector and area score."""
