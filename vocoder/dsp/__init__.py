"""Signal processing: arrays in, arrays out. Frame t is centred on sample (t + 1/2) * shift."""
