"""A second decoder, from bytes to mel-cepstra, written from the docs. It imports nothing of the project."""
