"""A timetable as the engine searches it: a network of events, with moves and a score."""
