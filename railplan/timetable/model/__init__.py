"""Timetables and their figures, in plain code that shares nothing with the compiled score."""
