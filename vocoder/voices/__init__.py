"""Enrolled voices: their file, and what each end of the codec does with one."""
