"""Runs that find timetables. They are imported only when a timetable is asked for."""
