"""Reading and writing recordings."""

from vocoder.audio.read import UnknownAudioError

__all__ = ["UnknownAudioError"]
