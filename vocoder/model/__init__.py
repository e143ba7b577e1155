"""Models: their files, their settings, and the two seams at which they differ."""
