#include "encoder/captions.h"

#include "charset.h"
#include "packet/note.h"

typedef struct {
    size_t end; /* in the text, after the word's punctuation and spaces */
    int tick;
} timed_word;

pv_bytes pv_first_characters(pv_bytes text, int count) {
    size_t size = 0;
    while (size < text.size && ((text.data[size] & 0xC0) == 0x80 || count-- > 0)) size++;
    return pv_slice(text, 0, size);
}

double pv_caption_bytes(const pv_text_tables *tables, pv_bytes text) {
    const pv_bytes tried = pv_first_characters(text, PV_MAX_PIECE_CHARACTERS);
    const pv_note note = {
        .caption = (const char *)tried.data, .caption_size = tried.size, .caption_source = PV_FROM_SENDER};
    return text.size ? floor((double)pv_write_note(tables, &note, NULL, 0) * (double)text.size / (double)tried.size)
                     : 0;
}

/* Chinese and Japanese, from U+3000 to U+9FFF, have no spaces, so there each character is a word. */
static bool is_ideograph(uint8_t lead) { return lead >= 0xE3 && lead <= 0xE9; }

static size_t word_end(pv_bytes text, size_t at) {
    while (at < text.size && pv_is_space(text.data[at])) at++;
    if (at < text.size && is_ideograph(text.data[at])) {
        at += 3;
    } else {
        while (at < text.size && !pv_is_space(text.data[at]) && !is_ideograph(text.data[at])) at++;
    }
    while (at < text.size && pv_is_space(text.data[at])) at++;
    return at;
}

static bool begins_phone(const pv_heard_tick *tick) { return tick->onsets[0] && tick->phones[0] != PV_PAUSE; }

bool pv_spread_caption(pv_caption *self, pv_recognised recording) {
    const pv_heard_tick *ticks = recording.at;
    const int total = recording.ticks;
    int phones = 0, tick = 0, passed = 0;
    for (int t = 0; t < total; t++) phones += begins_phone(&ticks[t]);
    self->words.size = 0;
    for (size_t start = 0, end; start < self->text.size; start = end) {
        end = word_end(self->text, start);
        const int phone = (int)((double)(start + end) / 2 / (double)self->text.size * phones);
        while (tick < total && (passed <= phone || !ticks[tick].onsets[0])) passed += begins_phone(&ticks[tick++]);
        if (!pv_append(&self->words, &(timed_word){end, tick}, sizeof(timed_word))) return false;
    }
    return true;
}

size_t pv_caption_due(const pv_caption *self, int tick) {
    const timed_word *words = (const timed_word *)self->words.data;
    size_t low = 0;
    for (size_t high = self->words.size / sizeof *words; low < high;) {
        const size_t middle = (low + high) / 2;
        if (words[middle].tick <= tick) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low ? words[low - 1].end : 0;
}
