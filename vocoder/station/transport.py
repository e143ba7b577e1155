"""What the station needs of a radio or a network. The command supplies one for each kind of URL."""

from typing import NamedTuple, Protocol, Self

from vocoder.errors import VocoderError


class TransportError(VocoderError):
    """A radio or a network cannot be used, or refuses a packet."""

    code = "transport"


class DisconnectedError(TransportError):
    """The radio does not answer. Connecting again later may work."""

    code = "disconnected"


class RefusedError(TransportError):
    """The radio will not transmit `packet`. It is still connected."""

    code = "refused"

    def __init__(self, message: str, packet: bytes = b"") -> None:
        super().__init__(message)
        self.packet = packet


class Datagram(NamedTuple):
    """One transmission. Strangers choose both its contents and the sender's name."""

    sender: str
    data: bytes
    reply: str | None = None  # the URL that answers its sender; None unless it was addressed to this station alone


class Route(NamedTuple):
    """What a URL says about sending, before anything is opened."""

    url: str
    name: str  # the URL without its settings
    radio: str | None  # equal for URLs that only one program can use at a time; None for an ephemeral UDP port
    addressee: str | None  # as `Datagram.sender` gives it; None for a broadcast
    audience: str  # who will hear it, in words
    largest_bytes: int  # of a packet
    default_size: dict[str, str | int]  # the encoder's option that suits it: `link` or `packet_size`
    text_link: str  # the `link` that suits it for one who can only be reached in text


class Transport(Protocol):
    """An open connection. One thread may send while another receives.

    `url` is another URL of the same radio, with its own addressee and settings. The default is the one that was opened.
    """

    route: Route

    @property
    def is_busy(self) -> bool:
        """Whether the radio has yet to accept the last packet, or has no room for the next. `receive` updates it."""
        return False

    def send(self, packet: bytes, url: str | None = None) -> None:
        """Hand over one packet at once."""

    def air_s(self, packet: bytes, url: str | None = None) -> float:
        """Return how long the transmitter is on for this packet, or 0 if that is unknown."""

    def pause_s(self, packet: bytes, url: str | None = None) -> float:
        """Return how long a sender should leave the medium alone after this packet."""

    def answer_s(self, packet: bytes, url: str | None = None) -> float:
        """Return how long this packet and a short answer to it usually take to travel."""

    def url_to(self, sender: str) -> str:
        """Return the URL that reaches one who was heard."""

    def receive(self, timeout_s: float) -> Datagram | None:
        """Return the next transmission, or None if none came. It may return None before the time is up.

        Raises RefusedError if the radio reports that it will not transmit a packet.
        """

    def close(self) -> None:
        """Let go of the port."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
