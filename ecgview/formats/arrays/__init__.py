"""MATLAB, NumPy, HDF5 and Excel files, which may hold anything in any layout."""
