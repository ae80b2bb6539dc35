"""What the console, the report and the plots say about a result."""
