"""The page in the browser's language."""

import json
import re
import subprocess
from html.parser import HTMLParser

import pytest

import vocoder
from format import vectors
from support import need_program
from vocoder.model.catalogue import load_model
from vocoder.packet.text import to_text
from web.browsers import Browser, Host
from web.driver import WEB

# How many forms each has for a count.
PLURALS = {"zh": 1, "es": 2, "fr": 2, "pt": 2, "de": 2, "it": 2, "ru": 3, "pl": 3}


class Texts(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found, self._is_skipped = set(), False

    def handle_starttag(self, tag, attributes):
        self._is_skipped = ("translate", "no") in attributes
        self.found |= {value for name, value in attributes if name in ("aria-label", "placeholder", "title", "alt")}

    def handle_data(self, text):
        if not self._is_skipped and re.search("[A-Za-z]", text):
            self.found.add(" ".join(text.split()))


def english():
    """Return every text of index.html and of a call of `t`."""
    texts = Texts()
    texts.feed(re.sub("<noscript>.*</noscript>", "", (WEB / "page" / "index.html").read_text()))
    for path in [*WEB.glob("page/*.js"), *WEB.glob("site/*.ts")]:
        for literal in re.findall(r'(?<!function )\bt\(\s*("(?:[^"\\]|\\.)*"|.)', path.read_text()):
            assert len(literal) > 1, f"{path.name} calls t with no literal"
            texts.found.add(json.loads(literal))
    return texts.found


def catalogue(language):
    script = "console.log(JSON.stringify((await import(process.argv[1])).default))"
    path = WEB / "page" / "locales" / f"{language}.js"
    return json.loads(subprocess.check_output([need_program("node"), "--input-type=module", "-e", script, path]))


def placeholders(text):
    return set(re.findall(r"\{(\w*)\}", text))


@pytest.mark.parametrize("language", PLURALS)
def test_every_text_is_translated_with_its_placeholders_and_plurals(language):
    translations = catalogue(language)
    assert translations.keys() == english()
    for text, translation in translations.items():
        *first, last = forms = translation.split("|")
        expected = placeholders(text)
        assert len(forms) == (PLURALS[language] if "|" in text else 1), text
        assert all(form.strip() for form in forms), text
        assert placeholders(last) == expected, text
        # The form for "one" may leave the count out, except in Russian, where it is also that for 21.
        assert all(placeholders(form) | ({"count"} & expected) == expected for form in first), text
        assert language != "ru" or all(placeholders(form) == expected for form in first), text


def test_the_languages_are_those_of_the_phone_models():
    assert {path.stem for path in WEB.glob("page/locales/*")} == PLURALS.keys()
    assert {"general", "en", *PLURALS} == {language.name for language in load_model("world").codec.languages}


@pytest.mark.parametrize(
    ("name", "languages", "gap", "refusal", "admission"),
    [
        ("chrome", "uk,ru-RU,en", "Не хватает пакета 2.", "Здесь нет пакета.", "языковая модель"),
        ("firefox", "zh-CN,en", "缺少第 2 个数据包。", "其中没有数据包。", "语言模型"),
    ],
)
def test_the_page_and_the_codecs_errors_follow_the_browsers_language(name, languages, gap, refusal, admission):
    first, _, *rest = vocoder.packets(vectors.bitstream("world-parts"))
    browser = Browser(name, languages)
    with browser.process, Host() as host:
        browser.open(host.url)
        browser.sees("#translated", admission)
        browser.screenshot("translated-empty")
        browser.paste(b"\n".join(map(to_text, [first, *rest])).decode())
        browser.sees(".missing", gap)
        browser.paste("5% off")
        browser.sees("#notice", refusal)
        browser.screenshot("translated")
        shown = browser.texts("header, #top, main, #actions, #used-text")
        assert set(re.findall("[A-Za-z]{3,}", " ".join(shown))) == {"vocoder"}
