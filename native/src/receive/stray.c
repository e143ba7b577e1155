#include "receive/stray.h"

#include "packet/text.h"

/* Whether the word, after so many characters, begins with a checked header and has just the length that this gives. */
static bool is_unmarked_packet(const pv_stray *stray, size_t skipped) {
    uint8_t bytes[PV_MAX_HEADER_BYTES] = {0};
    for (size_t bit = 0; bit < 8 * sizeof bytes && skipped + bit / 6 < stray->word_size; bit++)
        bytes[bit / 8] |= (uint8_t)((stray->word[skipped + bit / 6] >> (5 - bit % 6) & 1) << (7 - bit % 8));
    pv_header header;
    return pv_read_header((pv_bytes){bytes, sizeof bytes}, &header) == PV_HEADER && header.kind != PV_CONTINUATION &&
           pv_text_size(header.size) + skipped == stray->word_size + 1;
}

/* The mark may be gone, or have become any other character. */
bool pv_holds_unmarked_packet(const pv_stray *stray) {
    enum { SHORTEST_PACKET = 8 };
    return stray->unmarked || (!stray->word_is_marked && stray->word_size >= SHORTEST_PACKET &&
                               (is_unmarked_packet(stray, 0) || is_unmarked_packet(stray, 1)));
}

static void add_to_word(pv_stray *stray, uint8_t byte) {
    const int value = pv_base64_value(byte);
    if (value < 0) {
        stray->unmarked = pv_holds_unmarked_packet(stray);
        stray->word_size = 0;
        stray->word_is_marked = byte == '%' || byte == ';'; /* plain or escaped */
    } else if (stray->word_size++ < sizeof stray->word) {
        stray->word[stray->word_size - 1] = (uint8_t)value;
    }
}

void pv_stray_add(pv_stray *stray, pv_bytes bytes) {
    for (size_t i = 0; i < bytes.size; i++) {
        const uint8_t byte = bytes.data[i];
        const bool valid = pv_utf8_add(&stray->utf8, byte);
        stray->invalid |= !valid;
        stray->line_invalid = byte != '\n' && (stray->line_invalid || !valid);
        stray->control |= byte && byte < ' ' && !pv_is_space(byte); /* one random byte in ten, and none of a text's */
        stray->zero |= !byte;
        stray->has_ink |=
            stray->beside_text ? byte && (!pv_is_space(byte) || byte == '\v' || byte == '\f') : !pv_is_space(byte);
        if (!byte) continue;
        stray->ends_in_ink = !pv_is_space(byte);
        add_to_word(stray, byte);
    }
}

/* Among binary packets only clean UTF-8 is. Beside a text packet, any encoding is, and a log's colour codes. */
bool pv_is_prose(const pv_stray *stray) {
    const bool invalid = stray->invalid || stray->utf8.awaited;
    return stray->beside_text ? stray->wide || !(invalid && stray->control)
                              : !(invalid || stray->control || stray->zero);
}

bool pv_could_be_text(pv_bytes bytes) {
    pv_stray stray = {0};
    pv_stray_add(&stray, bytes);
    return !(stray.invalid || stray.control || stray.zero);
}
