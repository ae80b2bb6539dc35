"""What it takes to run a config on an instance: its problem, its clock, its workers and its signals."""
