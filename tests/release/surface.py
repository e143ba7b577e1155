"""Everything that a program can be written against, a line each. `python -m release.surface`, in tests/, prints it."""

import dataclasses
import inspect

import typer

import vocoder
import vocoder_client
from vocoder.decoder.inspection import Inspection, Phoneme, PitchPoint
from vocoder.packet.links import LINKS
from vocoder.receive.split import PacketInfo
from vocoder.voices.voice import Voice
from vocoder_client.cli import app
from vocoder_server import common, queries, routes, sockets

_QUERIES = {
    "encode": queries.EncodeQuery,
    "encode/stream": queries.EncodeStreamQuery,
    "decode": queries.DecodeQuery,
    "decode/stream": queries.DecodeStreamQuery,
    "inspect": queries.Query,
    "say": queries.SayQuery,
}


def _parameters(name, function):
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = f"{place}:" if each.kind is each.POSITIONAL_OR_KEYWORD else "**" * (each.kind is each.VAR_KEYWORD)
        if each.name != "self":
            yield f"{name}({where}{each.name}{'' if each.default is each.empty else f'={each.default!r}'})"


def _python(name, value):
    if not inspect.isclass(value):
        yield from _parameters(name, value)
    elif issubclass(value, Exception):
        yield from (f"{name} is {base.__name__}" for base in value.__mro__[1:-2])
        yield from [f"{name}.code={value.code}"] if hasattr(value, "code") else []
    else:
        yield from _parameters(name, value)
        for member, held in inspect.getmembers(value):
            if not member.startswith("_"):
                yield from _parameters(f"{name}.{member}", held) if inspect.isfunction(held) else [f"{name}.{member}"]


def _results():
    for kind in (Inspection, PacketInfo):
        yield from (f"{kind.__name__}.{field.name}" for field in dataclasses.fields(kind))
    for kind in (Phoneme, PitchPoint):
        yield f"{kind.__name__}{kind._fields}"
    for method in (Voice.save, Voice.to_bytes, Inspection.to_dict):
        yield from _parameters(method.__qualname__, method)
    yield from (f"link {name} size={link.size} text={link.text}" for name, link in LINKS.items())


def click_command(name):
    return typer.main.get_command(app).commands[name]


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        parameters = command.params
        yield " ".join(["vocoder", name, *(p.name.upper() for p in parameters if p.param_type_name == "argument")])
        yield from (f"vocoder {name} {flag}" for p in parameters if p.param_type_name == "option" for flag in p.opts)


def _routes():
    for router in (routes.encoder, routes.decoder, sockets.encoder, sockets.decoder, common.router):
        for route in router.routes:
            yield from (f"{method} {route.path_format}" for method in sorted(getattr(route, "methods", None) or ["WS"]))
    for name, query in _QUERIES.items():
        yield from (f"/v1/{name}?{option}" for option in query.model_fields)


def lines():
    for package in (vocoder, vocoder_client):
        for name in package.__all__:
            yield from _python(f"{package.__name__}.{name}", getattr(package, name))
    yield from (*_results(), *_commands(), *_routes())


if __name__ == "__main__":
    print(*lines(), sep="\n")
