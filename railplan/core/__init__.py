"""The model, the igraph kernel, the engine and the plugin contract. Imports none of its siblings."""
