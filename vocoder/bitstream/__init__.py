"""From a `Message` to bytes and back: the range coder, the payload, and the packets around it."""
