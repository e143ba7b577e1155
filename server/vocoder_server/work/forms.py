"""Finding the upload in a body. The bytes decide whether it is a form, since clients label bodies carelessly."""

import re
from typing import Any

from python_multipart import FormParser
from python_multipart.exceptions import FormParserError

from vocoder.errors import OptionError

_FORM = re.compile(rb"(?:\r\n)?--([ -~]{1,200})\r\n(?:content-|--\1--)|--([ -~]{1,200})--(?:\r\n)?\Z", re.IGNORECASE)
_REMEDY = "Send one file, as the field 'file' or as the whole body, and put options in the query."


def upload_in(body: bytes) -> bytes:
    """Return the field `file` of a multipart form, or else the body as it is."""
    if not (match := _FORM.match(body)):
        return body
    found: list[bytes] = []

    def take(part: Any) -> None:
        if part.field_name != b"file" or found:
            name = (part.field_name or b"").decode(errors="replace")
            raise OptionError(f"The form has {'a second' if name == 'file' else 'the'} field {name!r:.40}. {_REMEDY}")
        found.append(part.file_object.getvalue() if hasattr(part, "file_object") else part.value or b"")

    in_memory = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}  # audio is never written to disk
    try:
        parser = FormParser("multipart/form-data", take, take, boundary=match[1] or match[2], config=in_memory)
        parser.write(body)
        parser.finalize()
    except FormParserError:
        raise OptionError(f"The form is malformed. {_REMEDY}") from None
    if not found:
        raise OptionError(f"The form has no whole field 'file'. {_REMEDY}")
    return found[0]
