"""The models that a receiver can use, and the measuring of payloads with them."""

from collections.abc import Sequence
from functools import lru_cache

from vocoder.model.catalogue import ModelChoice, load_model, model_for, standalone_ids
from vocoder.model.model import Model
from vocoder.packet.header import NOTED, Header
from vocoder.packet.note import opened
from vocoder.payload.live import LiveMessage, LiveSyntax
from vocoder.receive.models import Extent

_READ_PACKETS = 64  # live ones whose contents are kept between being measured and being played


class KnownModels:
    """The chosen model if there is one, and else the shipped ones. With `beside_shipped`, both."""

    def __init__(self, choice: ModelChoice | None = None, beside_shipped: bool = False) -> None:
        self._chosen, self._beside_shipped = None if choice is None else load_model(choice), beside_shipped
        self._loaded: dict[int, Model] = {}
        self.standalone_ids: Sequence[int] = sorted(
            {*standalone_ids(self._chosen), *(standalone_ids(None) if beside_shipped else ())}
        )
        self.read_live = lru_cache(_READ_PACKETS)(self._read_live)

    def model(self, model_id: int) -> Model:
        """Return the model with this id, or raise WrongModelError."""
        if model_id not in self._loaded:
            is_other = self._beside_shipped and self._chosen is not None and self._chosen.id != model_id
            self._loaded[model_id] = model_for(model_id, None if is_other else self._chosen)
        return self._loaded[model_id]

    def fingerprint(self, model_id: int) -> bytes:
        return self.model(model_id).fingerprint

    def extent(self, header: Header, payload: bytes) -> Extent:
        speech = opened(header, payload).speech
        if header.live:
            live, _ = self.read_live(header.model_id, speech, header.last)
            return Extent(live.span.ticks, live.copy.ticks if live.copy else 0, not live.span.phones)
        if header.version == NOTED and not speech:
            return Extent(0)
        message, _, _ = self.model(header.model_id).syntax.read(speech, header.last)
        return Extent(sum(span.ticks for span in message.spans))

    def _read_live(self, model_id: int, payload: bytes, last: bool) -> tuple[LiveMessage, dict[str, float]]:
        return LiveSyntax(self.model(model_id).syntax).read(payload, last)
