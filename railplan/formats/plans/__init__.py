"""Plans in files: typed by hand, stored in a result, or in a route-set file."""
