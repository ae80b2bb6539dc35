"""The numba code of the compiled scorer. An edit to any file here has it compiled again."""
