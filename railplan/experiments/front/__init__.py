"""The front of mean travel time against cost, or against another figure: the plans that no other beats in both."""
