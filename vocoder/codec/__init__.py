"""The encoder, the decoder and rate control."""
