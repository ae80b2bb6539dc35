"""A result as one HTML page, and the analyses that the page, the console and the plots share."""
