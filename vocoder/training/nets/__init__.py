"""Training the nets of the hybrid model, with torch."""
