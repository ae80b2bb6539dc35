"""The data sets of LinTim."""
