"""Hidden Markov models: left to right, no skips, diagonal Gaussians."""
