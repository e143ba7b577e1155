"""A resumable download. Hugging Face's own client would start again from the beginning."""

import os
from pathlib import Path

import httpx

from vocoder.errors import ModelError
from vocoder_client.cli._terminal import progress

_TIMEOUT = httpx.Timeout(300, connect=20)  # a mirror may be silent while it fills its own cache
_OFFLINE = "With no network, give vocoder fetch a folder of NVIDIA's files, or one that it made elsewhere."


def download(url: str, path: Path, size: int) -> None:
    """Append to a file until it has `size` bytes. After a break, reconnect as long as each try makes progress."""
    if os.environ.get("HF_HUB_OFFLINE", "").lower() in ("1", "true", "on", "yes"):
        raise ModelError(f"HF_HUB_OFFLINE is set, so nothing was downloaded. {_OFFLINE}")
    while (held := _length(path)) < size:
        cause = "it ended early"
        try:
            _append(url, path, size)
        except httpx.HTTPStatusError as error:
            cause = f"HTTP status {error.response.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = str(error) or type(error).__name__
        if _length(path) <= held:
            raise ModelError(
                f"{url} could not be downloaded ({cause}). Check the connection, and run vocoder fetch again: "
                f"it carries on where it stopped. {_OFFLINE}"
            )


def _length(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _append(url: str, path: Path, size: int) -> None:
    held = _length(path)
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
    with httpx.stream("GET", url, headers=headers, follow_redirects=True, timeout=_TIMEOUT) as response:
        response.raise_for_status()
        resumed = response.status_code == httpx.codes.PARTIAL_CONTENT  # otherwise the whole file comes again
        with path.open("ab" if resumed else "wb") as file, progress(f"Downloading {path.name}", size) as advance:
            advance(file.tell())
            for chunk in response.iter_bytes():
                advance(file.write(chunk))
                if file.tell() > size:  # its digest will show that it is another file
                    return
