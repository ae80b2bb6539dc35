"""Tables as people save them: encodings, delimiters, headers and numbers."""
