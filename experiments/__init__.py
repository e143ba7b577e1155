"""`make experiments` runs these. A module whose name begins with an underscore is shared code."""
