import numpy as np
import pytest

import vocoder
from format.independent_parser import Parser as IndependentParser
from support import ROOT
from vocoder.codec.parser import Parser
from vocoder.message import Message, Span


@pytest.mark.parametrize("model", ["hybrid", "classic"])
@pytest.mark.parametrize("options", [{"bitrate": 100}, {"bitrate": 600}, {"packet_size": 40}, {"live": True}])
def test_a_parser_written_from_the_docs_reads_the_same_symbols(speech, model, options):
    samples = np.concatenate([speech[0][:40000], np.zeros(32000 if options.get("live") else 400_000), speech[0][:8001]])
    data, parser = vocoder.encode(samples, 16000, model=model, **options), Parser()
    independent = IndependentParser(ROOT / "vocoder" / "model" / "shipped" / f"{model}.model").messages(data)
    read = [Message(tuple(Span(**span) for span in spans), trim) for spans, trim in independent]
    assert read == [packet.message for packet in parser.push(data) + parser.flush()]
