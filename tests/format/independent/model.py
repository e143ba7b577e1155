"""Model files, as docs/models.md specifies them."""

import hashlib
import io
import json
import zipfile

import numpy as np


class Model:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            entries = {name: archive.read(name) for name in sorted(archive.namelist()) if name.startswith("decoder/")}
        self.codec = json.loads(entries["decoder/settings.json"])["codec"]
        self.arrays = {name[8:-4]: np.load(io.BytesIO(data)) for name, data in entries.items() if name.endswith(".npy")}
        covered = (name.encode() + b"\0" + len(data).to_bytes(8) + data for name, data in entries.items())
        self.fingerprint = hashlib.sha256(b"".join(covered)).digest()
