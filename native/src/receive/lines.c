#include "receive/lines.h"

#include "charset.h"
#include "packet/text.h"
#include "receive/escapes.h"

enum { TELLING_CHARACTERS = 8 /* fewer cannot be told from a word */, SENTENCE_LETTERS = 24 };

static pv_bytes word_at(pv_bytes text, size_t start) {
    size_t end = start;
    while (end < text.size && pv_base64_value(text.data[end]) >= 0) end++;
    return pv_slice(text, start, end - start);
}

static bool is_checked(const pv_reading *way) {
    return way->status == PV_HEADER && way->header.kind != PV_CONTINUATION;
}

typedef struct {
    size_t characters, lower_case;
    unsigned bits;
} tally;

static bool is_whole(const pv_reading *way) {
    return way->status == PV_HEADER && way->data.size >= (size_t)way->header.size;
}

/* The data's buffer has room already. */
static void take_character(pv_reading *way, tally *taken, int character) {
    taken->bits = taken->bits << 6 | (unsigned)pv_base64_value(character);
    taken->lower_case += pv_is_lower(character);
    if (taken->characters++ % 4 == 0) return;
    way->data.data[way->data.size++] = (uint8_t)(taken->bits >> taken->characters * 6 % 8);
    if (way->status == PV_CUT_HEADER) way->status = pv_read_header(pv_contents(&way->data), &way->header);
}

/* Take base64 characters until the header's length or the next mark, and skip all others. */
static void read_way(pv_reading *way, pv_bytes text, pv_escapes escapes, int space) {
    tally taken = {0};
    size_t at = way->start;
    while (at < text.size && way->status != PV_NO_HEADER && !is_whole(way)) {
        int character;
        const size_t escape = pv_read_escape(pv_slice(text, at, SIZE_MAX), escapes, &character);
        if (!escape) character = text.data[at];
        if (character == '%') break;
        at += escape ? escape : 1;
        if (character == ' ') character = space;
        if (pv_base64_value(character) < 0) continue;
        take_character(way, &taken, character);
        /* The rest of the word may yet show that it is damage and no prose. */
        if (way->status == PV_NO_HEADER && !escape && character == text.data[at - 1]) at += word_at(text, at).size;
        way->end = at;
    }
    way->ran_out = at == text.size && !is_whole(way);
    way->is_words = !is_checked(way) && memchr(text.data + way->start, ' ', way->end - way->start) &&
                    10 * taken.lower_case > 7 * taken.characters && taken.lower_case > SENTENCE_LETTERS;
}

static bool add_way(pv_readings *readings, size_t start, pv_escapes escapes, int space) {
    const pv_bytes text = pv_contents(&readings->text);
    pv_reading *way = &readings->ways[readings->count++];
    *way = (pv_reading){.start = start, .end = start, .data = way->data, .status = PV_CUT_HEADER};
    way->data.size = 0;
    if (!pv_append(&way->data, NULL, text.size)) return false;
    way->data.size = 0;
    read_way(way, text, escapes, space);
    const size_t word_end = way->start + word_at(text, way->start).size;
    readings->is_open |= way->ran_out || way->end == text.size || word_end == text.size;
    return true;
}

/* What follows a mark, as far as one that is the next in every reading. */
static pv_bytes before_next_mark(pv_bytes text) {
    size_t end = 1;
    while (end < text.size && !(text.data[end] == '%' && ((end + 1 < text.size && !pv_is_hex(text.data[end + 1])) ||
                                                          (end + 2 < text.size && !pv_is_hex(text.data[end + 2])))))
        end++;
    return pv_slice(text, 1, end - 1);
}

static bool has_any(pv_bytes text, const char *characters) {
    while (*characters && !memchr(text.data, *characters, text.size)) characters++;
    return *characters;
}

bool pv_read_lines(pv_readings *readings, pv_bytes window) {
    readings->count = 0;
    readings->text.size = 0;
    uint8_t *kept = pv_append(&readings->text, NULL, window.size);
    if (!kept) return false;
    readings->text.size = 0;
    for (size_t i = 0; i < window.size; i++)
        if (window.data[i]) kept[readings->text.size++] = window.data[i];

    const pv_bytes text = pv_contents(&readings->text);
    const size_t escaped = pv_escaped_mark(text);
    const bool is_mark = text.data[0] == '%';
    /* Most text holds no escape, and reads alike in every way. */
    const bool may_escape = escaped || has_any(before_next_mark(text), "%&<\\");
    const bool may_be_spaced = may_escape || has_any(before_next_mark(text), " ");
    bool enough = true;
    readings->is_open = pv_may_begin_mark(text);
    for (int pass = 0; pass < (may_be_spaced ? 2 : 1); pass++) {
        const int space = pass ? '+' : 0;
        if (escaped) enough &= add_way(readings, escaped, is_mark ? PV_URL_ESCAPES : PV_MARKUP_ESCAPES, space);
        if (is_mark && may_escape)
            enough &= add_way(readings, 1, pv_begins_url_escape(text) ? PV_MARKUP_ESCAPES : PV_URL_ESCAPES, space);
        if (is_mark) enough &= add_way(readings, 1, PV_NO_ESCAPES, space);
    }
    return enough;
}

void pv_readings_free(pv_readings *readings) {
    pv_buffer_free(&readings->text);
    for (int i = 0; i < PV_MOST_READINGS; i++) pv_buffer_free(&readings->ways[i].data);
}

bool pv_ends_in_header(const pv_readings *readings, const pv_reading *way) {
    const pv_bytes text = pv_contents(&readings->text), word = word_at(text, way->start);
    bool has_upper = false, is_last = way->start + word.size == way->end;
    for (size_t i = 0; i < word.size; i++) has_upper |= pv_is_upper(word.data[i]);
    for (size_t i = way->end; is_last && i < text.size; i++) is_last = pv_is_space(text.data[i]);
    return has_upper && is_last && way->status == PV_CUT_HEADER && way->data.size && way->data.data[0] >> 6 == 2;
}

bool pv_is_like_packet(const pv_readings *readings, const pv_reading *way, bool after_space) {
    const pv_bytes text = pv_contents(&readings->text), word = word_at(text, way->start);
    size_t changes = 0;
    bool has_upper = false, has_lower = false;
    for (size_t i = 0; i < word.size; i++) {
        const int c = word.data[i], next = i + 1 < word.size ? word.data[i + 1] : c;
        has_upper |= pv_is_upper(c), has_lower |= pv_is_lower(c);
        changes += pv_is_lower(c)   ? !pv_is_lower(next)
                   : pv_is_upper(c) ? !pv_is_upper(pv_to_upper(next))
                                    : pv_is_upper(pv_to_upper(next));
    }
    if (is_checked(way)) return word.size > 4 && (has_upper || !has_lower);
    /* Random base64 changes between digits, lower and upper case at about half its characters. Words seldom do. */
    const bool is_random =
        word.size >= TELLING_CHARACTERS && has_upper == has_lower && changes >= 3 && 5 * changes >= word.size;
    const size_t end = way->start + word.size;
    const bool is_variable = end < text.size && text.data[end] == '%'; /* such as %ProgramFiles% */
    return is_random && !is_variable && (after_space || !pv_begins_url_escape(text));
}
