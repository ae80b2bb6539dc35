"""The numba code of the timetable's score. Its arrays have no bounds checks."""
