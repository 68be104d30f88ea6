"""Benchmarks, training and screenshots. Run each as `python -m tools.NAME`; none is shipped."""
