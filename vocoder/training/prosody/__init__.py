"""Training for text to speech: durations, F0 and letter-to-sound. docs/training.md has the command."""
