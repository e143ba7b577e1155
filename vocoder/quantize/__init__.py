"""From measurements to the integers of a `Message`, each chosen by distortion plus λ times bits."""
