"""A phonetic speech codec for 100 to 600 bit/s. The names here are its whole public surface.

    samples, rate = vocoder.read_audio("note.m4a")
    data = vocoder.encode(samples, rate, max_bytes=200)
    samples, rate = vocoder.decode(data)

Each function is imported on first use, so that a thin client loads no compiled kernels.

`__init__.pyi` lists the names.
"""

import lazy_loader

__version__ = "1.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
