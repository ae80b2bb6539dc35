"""The igraph kernel, which defines every route and every figure."""
