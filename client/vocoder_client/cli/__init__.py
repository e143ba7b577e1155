"""The `vocoder` command.

Each subcommand is the function `command` of a module here, and its docstring is its help. All of these modules are
imported on every run, so each imports numpy and the codec inside that function.
"""

import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

import vocoder
from vocoder.signals import stoppable
from vocoder_client.cli import (
    decode,
    demo,
    edit,
    encode,
    enroll,
    evaluate,
    export,
    fetch,
    inspect,
    receive,
    say,
    send,
    serve,
    talk,
    train,
)
from vocoder_client.cli._process import FAILED, WRONG_USAGE, tune
from vocoder_client.cli._terminal import keep_as_typed, plain_warnings, tell, tell_error

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="A file named - is standard input or output.\n\n"
    "Exit status: 0 done, 1 failed, 2 wrong usage, 3 done with parts missing, 4 sent but not confirmed.",
)
for _name, _module, _summary in (
    ("demo", demo, "Code a short recording, to hear and see what the codec does."),
    ("encode", encode, "Turn a recording, or a folder of them, into a bitstream."),
    ("decode", decode, "Turn bitstreams back into speech."),
    ("inspect", inspect, "Show a bitstream's phonemes and pitch, and where its bits went."),
    ("edit", edit, "Change a message's phonemes, durations, pitch or voice."),
    ("say", say, "Turn text into speech or a bitstream."),
    ("enroll", enroll, "Make a voice from someone's recordings."),
    ("fetch", fetch, "Get the large recogniser, so that encoding hears the words better."),
    ("send", send, "Put a message on the air, through a radio or UDP."),
    ("receive", receive, "Log, confirm and play the messages that a radio hears."),
    ("talk", talk, "Code live speech from the microphone."),
    ("serve", serve, "Run the encoder and decoder services."),
    ("export", export, "Write a model for the C library."),
    ("train", train, "Train a model on your own recordings."),
    ("evaluate", evaluate, "Judge the codec beside Codec 2."),
):
    app.command(_name, short_help=_summary)(_module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"vocoder {vocoder.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """A phonetic speech codec for 100 to 600 bit/s.

    \b
      vocoder encode note.m4a note.pv
      vocoder decode note.pv note.wav
    """
    tune(one_blas_thread=context.invoked_subcommand != "train")


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command with `arguments`, or the process's own, and exit with its status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    keep_as_typed(words)
    try:
        with stoppable(), plain_warnings():
            sys.exit(typer.main.get_command(app)(words, prog_name="vocoder"))
    except vocoder.VocoderError as error:
        tell_error(error)
        sys.exit(WRONG_USAGE if isinstance(error, vocoder.OptionError) else FAILED)
    except MemoryError:
        tell("vocoder: There is not enough memory. Close other programs, or split the input.")
        sys.exit(FAILED)
