"""Inference only. Training the nets is in `vocoder.training.nets`."""
