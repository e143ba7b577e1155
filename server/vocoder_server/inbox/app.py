"""The inbox's routes. Every change is a PUT: repeating one does no harm, and no other site's form can send one."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import APIRouter, Body, Depends, FastAPI, Query, Request, Response
from fastapi import Path as InPath
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse, StreamingResponse
from pydantic import AwareDatetime

from vocoder.errors import LimitError, OutputError, VocoderError
from vocoder_server.inbox import export, views
from vocoder_server.inbox.board import Board, NotFoundError
from vocoder_server.inbox.records import REPLY_ID, Mark, now
from vocoder_server.inbox.replies import Replies, Station
from vocoder_server.inbox.worker import Worker
from vocoder_server.page_files import read_page_file

_MOST_BODY_BYTES = 16 << 20
_MOST_CHARACTERS = 1000  # of a typed reply: about 90 s of speech
_STATUSES: dict[type, int] = {NotFoundError: 404, LimitError: 413, OutputError: 507}


class Inbox(NamedTuple):
    station: Station
    board: Board
    worker: Worker
    replies: Replies


def _inbox(request: Request) -> Inbox:
    inbox: Inbox = request.app.state.inbox
    return inbox


_Inbox = Annotated[Inbox, Depends(_inbox)]
_ReplyId = Annotated[str, InPath(pattern=REPLY_ID)]
router = APIRouter()


def make_app(inbox: Inbox) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.inbox = inbox
    app.include_router(router)
    for kind in (VocoderError, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return PlainTextResponse(f"{first['loc'][-1]}: {first['msg']}.", 422)
    text = str(error).replace("`", "").encode(errors="replace")
    return PlainTextResponse(text, _STATUSES.get(type(error), 422))


@router.get("/")
def page() -> Response:
    return page_file("inbox/index.html")


@router.get("/static/{name:path}")
def page_file(name: str) -> Response:
    if not (found := read_page_file(name)):
        raise NotFoundError("The page has no such file.")
    content, media_type = found
    return Response(content, media_type=media_type)


@router.get("/messages")
def messages(
    inbox: _Inbox,
    search: Annotated[str, Query(max_length=200)] = "",
    show: Literal["all", "open"] = "all",
    before: int | None = None,
    seen: str | None = None,
) -> Response:
    """The page asks every second. The answer is empty while the revision is the one that it has `seen`."""
    station = {
        "radio": inbox.station.route.name,
        "is_connected": inbox.station.is_connected,
        "makes_captions": inbox.worker.makes_captions,
        "unreadable_lines": inbox.board.unreadable_lines,
    }
    if (revision := f"{inbox.board.revision}-{hash(tuple(station.values()))}") == seen:
        return Response(status_code=204)
    return JSONResponse({"revision": revision} | station | views.listing(inbox.board, search, show == "open", before))


@router.get("/messages/{message}/file")
def message_file(inbox: _Inbox, message: str) -> Response:
    return _file(inbox.board.folder / inbox.board.card(message).message.file)


@router.get("/messages/{message}/caption")
def whole_caption(inbox: _Inbox, message: str) -> Response:
    return PlainTextResponse(views.shown(inbox.board.card(message).caption))


@router.put("/messages/{message}/handled", status_code=204)
def mark(inbox: _Inbox, message: str, handled: Annotated[bool, Body(embed=True)]) -> None:
    """A mark on a copy that has just been replaced does not pass to the fuller one, which nobody has seen."""
    if bool(inbox.board.card(message).handled) != handled:
        inbox.board.record(Mark(id=message, handled=now() if handled else None))


@router.get("/messages/{message}/audience")
def audience(inbox: _Inbox, message: str) -> str:
    return inbox.replies.route(message).audience


@router.put("/messages/{message}/drafts/{reply}")
async def prepare_voice(inbox: _Inbox, message: str, reply: _ReplyId, request: Request) -> dict[str, Any]:
    recording = bytearray()
    async for chunk in request.stream():
        recording += chunk
        if len(recording) > _MOST_BODY_BYTES:
            raise LimitError(f"The recording is over {_MOST_BODY_BYTES >> 20} MiB. Record a shorter one.")
    draft = await run_in_threadpool(inbox.replies.prepare_voice, message, reply, bytes(recording))
    return {name: getattr(draft, name) for name in ("seconds", "caption", "doubts", "warnings")}


@router.put("/messages/{message}/replies/{reply}", status_code=204)
def send_reply(
    inbox: _Inbox,
    message: str,
    reply: _ReplyId,
    text: Annotated[str | None, Body(embed=True, max_length=_MOST_CHARACTERS)] = None,
) -> None:
    """With no text, it is the recording that was prepared under this id."""
    if text is None:
        inbox.replies.send_voice(message, reply)
    else:
        inbox.replies.send_text(message, reply, text.strip())


@router.put("/replies/{reply}/wanted", status_code=204)
def stop_or_repeat(inbox: _Inbox, reply: _ReplyId, wanted: Annotated[bool, Body(embed=True)]) -> None:
    (inbox.replies.send_again if wanted else inbox.replies.stop)(reply)


@router.get("/replies/{reply}/file")
def reply_sound(inbox: _Inbox, reply: _ReplyId) -> Response:
    sound = inbox.replies.sound(reply)
    return _file(sound) if isinstance(sound, Path) else Response(sound, media_type="audio/wav")


@router.get("/shift.{form}")
def export_shift(
    inbox: _Inbox, form: Literal["csv", "zip"], since: AwareDatetime | None = None, until: AwareDatetime | None = None
) -> Response:
    rows = export.shift(inbox.board, since, until)
    headers = {"Content-Disposition": f'attachment; filename="shift-{datetime.now():%Y-%m-%d-%H%M}.{form}"'}
    if form == "csv":
        return Response(export.table(rows), 200, headers, "text/csv")
    return StreamingResponse(export.archive(rows), 200, headers, "application/zip")


def _file(path: Path) -> Response:
    if not path.is_file():
        raise NotFoundError(f"{path.name} is no longer in the station's folder.")
    if path.suffix == ".wav":
        return FileResponse(path, media_type="audio/wav")
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)
