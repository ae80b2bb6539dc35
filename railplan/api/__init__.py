"""The public functions, and the result that can save and show itself."""
