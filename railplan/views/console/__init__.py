"""What the commands show: the live search, and tables of results."""
