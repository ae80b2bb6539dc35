"""The second problem for the engine: the minutes of a plan's trains. It is imported only when it is asked for."""
