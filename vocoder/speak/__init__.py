"""From text to a Message, and from recordings to a voice."""
