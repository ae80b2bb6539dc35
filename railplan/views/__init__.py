"""The console, the report and the plots, over one set of analyses and one drawing."""
