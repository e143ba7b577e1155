"""Changing a message: its phonemes, durations, pitch, voice and caption, directly or through a TextGrid."""
