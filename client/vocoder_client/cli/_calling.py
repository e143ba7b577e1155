"""A call: the microphone goes to a peer, and the peer to the speaker, both at once."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from typer import Exit

import vocoder
from vocoder.arrays import Samples
from vocoder.options import DEFAULT_BITRATE
from vocoder.station.exchange import despite_the_disk
from vocoder.station.feedback import Reporter
from vocoder.station.pace import Pace, Pacer, pace_for
from vocoder.station.radio import Radio
from vocoder.station.transport import Transport, TransportError
from vocoder_client.cli._devices import BLOCK_S
from vocoder_client.cli._hearing import QUIET_PEER_S, Hearing
from vocoder_client.cli._process import NOT_CONFIRMED
from vocoder_client.cli._talking import ended_by_signals, open_ends, warm_up
from vocoder_client.cli._terminal import tell, tell_error
from vocoder_client.transports import open_transport, route_of

_SHOWN_EVERY_S = 1.0
_UNANSWERED_REPORTS = 3  # that are overdue before the peer is said to be out of reach


class _Key:
    """Enter opens the microphone and closes it again. Without a key it is always open."""

    def __init__(self, used: bool) -> None:
        self.down = not used
        if used:
            threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:  # unbuffered, so it holds no lock
            for _ in keys:
                self.down = not self.down


class _Line:
    """The talking half of a call. `step` must be called about once a block."""

    def __init__(self, link: Transport, pace: Pace, reporter: Reporter, hearing: Hearing, call: "Call") -> None:
        self._link, self._pace, self._reporter, self._hearing, self._call = link, pace, reporter, hearing, call
        self.pacer, self.sent_bytes = Pacer(link, self._send), 0
        self._shown_at, self._introduced = time.monotonic(), ""
        self._unanswered_from = self._spoke_at = 0.0  # of the speech since the peer was last heard

    @property
    def fec(self) -> float:
        """The percent of `fec` to use now: what the peer's loss calls for, but no less than the user gave."""
        least: float = self._call.options.get("fec", 0)
        return max(least, self._hearing.loss.fec * self._pace.has_room_for_fec)

    @property
    def figures(self) -> str:
        loss, parts = self._hearing.loss, [self._hearing.figures]
        if loss.speech is not None:
            parts.append(f"peer loses {loss.packets:.0%} of packets, {loss.speech:.0%} of speech, fec {self.fec:g}")
        return "; ".join(parts)

    def step(self, doing: str | None, packets: Iterable[bytes] = ()) -> None:
        """Send these packets and any report, when the link is free. Unless `doing` is None, show the figures."""
        now_s, datagrams = time.monotonic(), list(packets)
        for packet in datagrams:
            self._hearing.loss.sent(packet)
            if self._unanswered_from <= self._hearing.heard_at:
                self._unanswered_from = now_s
            self._spoke_at = now_s
        report = self._reporter.report(self._hearing.missing_share, now_s)
        self.pacer.put([*datagrams, report] if report else datagrams, now_s)
        if (peer := self._hearing.peer) and self._introduced != (who := self._hearing.who):
            self._introduced = who
            _say(f"In a call with {who}." + " Nobody else is heard or answered." * bool(peer.reply))
        if doing and now_s - self._shown_at >= _SHOWN_EVERY_S:
            self._shown_at = now_s
            _show(f"{doing}{self._silence(now_s)}; {self.figures}")

    def _silence(self, now_s: float) -> str:
        if not self._hearing.peer:
            return ", no answer yet" * bool(self._spoke_at)
        patience_s = _UNANSWERED_REPORTS * self._pace.report_interval_s
        is_lost = self._hearing.heard_at < self._unanswered_from < self._spoke_at - patience_s
        return f", no answer for {now_s - self._unanswered_from:.0f} s" * is_lost

    def _send(self, datagram: bytes) -> None:
        peer = self._hearing.peer
        self._link.send(datagram, peer.reply if self._call.listen and peer else None)
        self.sent_bytes += len(datagram)


@dataclass(frozen=True)
class Call:
    url: str
    listen: bool
    key: bool
    options: dict[str, Any]  # of the encoder

    def run(self, source: str | None, target: str | None, seconds: float | None, force: bool) -> list[str]:
        """Return what is missing of the peer's speech. If the link fails, what was heard is kept."""
        failure = None
        with ExitStack() as stack:
            link = self._connect(stack)
            pace = pace_for(link, self.options.get("bitrate"), self.options.get("fec", 0))
            options: dict[str, Any] = self.options | {"bitrate": pace.bitrate}
            warm_up(options)
            blocks, rate, play = open_ends(stack, source, target, seconds, force, options)
            reporter = Reporter(options.get("sender"), pace.report_interval_s)
            hearing = Hearing(link, reporter, options, play, is_file=target is not None)
            line = _Line(link, pace, reporter, hearing, self)
            listening = stack.enter_context(ThreadPoolExecutor(1)).submit(hearing.run)
            stack.callback(hearing.stop.set)
            try:
                with ended_by_signals() as ended:
                    listening.add_done_callback(lambda _: ended.set())
                    tell(self._opening(link, pace))
                    if not self.listen or _wait(line, None, lambda: hearing.peer is not None, ended):
                        self._speak(line, blocks, lambda: vocoder.Encoder(rate, live=True, **options), ended)
                        # The last packets go out after Ctrl-C too.
                        _wait(line, None, lambda: not line.pacer.waiting or listening.done(), threading.Event())
                        quiet_at = time.monotonic() + QUIET_PEER_S
                        _wait(line, "listening", lambda: time.monotonic() > (hearing.done_at or quiet_at), ended)
                hearing.stop.set()
                listening.result()
            except vocoder.VocoderError as error:
                failure = error
        _say(f"Sent {line.sent_bytes} bytes{f' to {hearing.who}' * bool(hearing.peer)}; {line.figures}.")
        if failure:
            raise failure
        if not hearing.peer:
            advice = f"Check that {link.route.name} is in reach and runs vocoder talk."
            tell_error("Nobody called." if self.listen else f"Nobody answered. {advice}")
            raise Exit(NOT_CONFIRMED)
        return hearing.decoder.missing

    def _connect(self, stack: ExitStack) -> Transport:
        """A second connection would throw the first off a node. Only on UDP does listening need no right to send."""
        route = route_of(self.url, listen=self.listen and self.url.lower().startswith("udp:"))
        if not (radio := stack.enter_context(Radio(route.radio))).take():
            raise TransportError(f"Another program of yours is using {route.radio}. Stop it for the call.")
        with despite_the_disk():
            radio.outbox.hinder("A call is using the radio.")
        return stack.enter_context(open_transport(self.url, listen=self.listen))

    def _opening(self, link: Transport, pace: Pace) -> str:
        doing = f"Waiting for a call on {link.route.name}." if self.listen else f"Calling {link.route.name}."
        is_lowered = pace.bitrate != self.options.get("bitrate", DEFAULT_BITRATE)
        rate = f" It is slow, so the speech takes {pace.bitrate:g} bit/s." * is_lowered
        return f"{doing}{rate}{' Enter starts and stops talking.' * self.key} Ctrl-C ends the call."

    def _speak(
        self, line: _Line, blocks: Iterable[Samples], new_encoder: Callable[[], vocoder.Encoder], ended: threading.Event
    ) -> None:
        """Each turn at the key is a stream of its own."""
        key, encoder = _Key(self.key), None
        for block in blocks:
            if key.down:
                encoder = encoder or new_encoder()
                encoder.fec = line.fec
                line.step("talking", encoder.push(block))
            else:
                line.step("listening", encoder.flush() if encoder else [])
                encoder = None
            if ended.is_set():
                break
        line.step(None, encoder.flush() if encoder else [])


def _wait(line: _Line, doing: str | None, is_over: Callable[[], bool], ended: threading.Event) -> bool:
    """Keep the line going until `is_over`. Return False if the call is ended first."""
    while not is_over():
        line.step(doing)
        if ended.wait(BLOCK_S):
            return False
    return True


def _say(text: str) -> None:
    """Print a permanent line over the status line."""
    if sys.stderr.isatty():
        print("\r\x1b[J", end="", file=sys.stderr)
    tell(text)


def _show(line: str) -> None:
    """Update the status line: in place on a terminal, and elsewhere as a new line each time."""
    if sys.stderr.isatty():
        rows_below = (len(line) - 1) // shutil.get_terminal_size().columns
        print(f"\r\x1b[J{line}\r" + "\x1b[A" * rows_below, end="", file=sys.stderr, flush=True)
    else:
        tell(line)
