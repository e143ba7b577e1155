"""From text to phones: which lexicon and questions to use, and the column `words`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vocoder.arrays import Array
from vocoder.errors import CorpusError
from vocoder.lexicon.lexicon import ENGLISH_QUESTIONS, Lexicon, read_lines, words_of
from vocoder.training.baum_welch import VARIANT_END, WORD_END
from vocoder.training.work import Work

MOST_PHONES = 100  # the triphone tables grow with the cube
_ENGLISH_COVERAGE = 0.9  # of the running words: above it, the text is taken to be English


def choose_lexicon(work: Work, path: str | Path | None, questions: Path | None) -> tuple[Lexicon, Array | None]:
    """Return the lexicon and the (question, phone) memberships, or None where they are to be derived.

    With no lexicon named, English text gets the CMU dictionary and any other text gets letters.
    """
    words = [word for shard in work.shards for utterance in shard.utterances for word in words_of(utterance.text)]
    if not words:
        raise CorpusError("No recording has a transcript. Fill the column `text` of at least one manifest.")
    if path is None:
        lexicon = Lexicon.english()
        if sum(word in lexicon.entries for word in words) >= _ENGLISH_COVERAGE * len(words):
            questions = questions or ENGLISH_QUESTIONS
        else:
            work.runner.log("the transcripts are not English and no lexicon was named: letters serve as phones")
            lexicon = Lexicon.letters(words)
    else:
        lexicon = Lexicon.letters(words) if path == "letters" else Lexicon.read(Path(path))
    if len(lexicon.phones) > MOST_PHONES:
        raise CorpusError(f"There are {len(lexicon.phones)} phones. Give a lexicon with at most {MOST_PHONES}.")
    missing = sum(word not in lexicon.entries for word in words)
    if missing > len(words) / 2:
        raise CorpusError(f"{path} lacks {missing} of the {len(words)} words spoken. Is it for this language?")
    work.runner.log(f"lexicon: {len(lexicon.phones)} phones; {missing} of {len(words)} words pronounced by rule")
    return lexicon, None if questions is None else _read_questions(questions, lexicon.phones)


def _read_questions(path: Path, phones: Sequence[str]) -> Array:
    questions = list(np.eye(len(phones), dtype=bool))
    for number, (_, *members) in read_lines(path, "question file"):
        if unknown := sorted(set(members) - set(phones)) or not members:
            cause = "it lists no phones" if unknown is True else f"the lexicon has no phone {unknown}"
            raise CorpusError(f"{path}, line {number}: {cause}. Write a name and then the phones of its class.")
        questions.append(np.isin(phones, members))
    return np.array(questions)


def store_words(work: Work, lexicon: Lexicon) -> None:
    numbers = {phone: number for number, phone in enumerate(lexicon.phones)}

    def symbols(text: str) -> Iterator[int]:
        for variants in filter(None, map(lexicon.pronounce, words_of(text))):
            for variant in variants:
                yield from (numbers[phone] for phone in variant)
                yield VARIANT_END
            yield WORD_END

    for shard in work.shards:
        if not shard.has("words"):
            texts = [utterance.text for utterance in shard.utterances]
            if shard.has("transcript"):
                texts = [row.tobytes().decode() for row in shard.load("transcript")]
            shard.save("words", [np.fromiter(symbols(text), np.int16) for text in texts])
