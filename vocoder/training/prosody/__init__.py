"""Training for text to speech: durations, F0 and letter-to-sound. docs/say.md has the command."""
