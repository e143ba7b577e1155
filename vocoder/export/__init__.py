"""A model as the one block of memory that the C library reads in place: `vocoder export`."""

from vocoder.export import block
from vocoder.export.decoder import decoder_arrays
from vocoder.export.encoder import encoder_arrays
from vocoder.model.model import Model


def exported(model: Model, decoder_only: bool = False) -> bytes:
    """Return the block. Only a model with nets has an encoder's part, since the C encoder takes no other."""
    decoder = block.pack(decoder_arrays(model))
    return decoder + block.pack(encoder_arrays(model)) if model.HAS_NETS and not decoder_only else decoder
