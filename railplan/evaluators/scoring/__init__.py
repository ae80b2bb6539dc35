"""The compiled scorer: what Python does around the numba code of `evaluators.compiled`."""
