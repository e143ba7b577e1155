"""From a Message to samples."""
