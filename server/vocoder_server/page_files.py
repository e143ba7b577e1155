"""The files of the messenger's page and of a station's, which are sent as they are."""

from pathlib import Path

_INSTALLED = Path(__file__).with_name("page")  # where pyproject.toml puts them in a wheel
_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "client" / "web" / "page"
# A machine's own table of types can be wrong about these.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}


def read_page_file(name: str) -> tuple[bytes, str] | None:
    """Return a file's content and media type. The name is only compared, so it cannot lead out of the folder."""
    for path in _FOLDER.rglob("*"):
        if path.suffix in _TYPES and path.relative_to(_FOLDER).as_posix() == name:
            return path.read_bytes(), _TYPES[path.suffix]
    return None
