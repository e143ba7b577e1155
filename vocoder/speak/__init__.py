"""Text to a Message, and enrolment."""
