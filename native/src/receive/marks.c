#include "receive/marks.h"

#include "charset.h"
#include "packet/text.h"

/* Each of these three is given what follows a `%`, and says that it is plainly no packet. */
static bool is_short_word(pv_bytes after) {
    if (!after.size || !(pv_is_upper(after.data[0]) || (after.data[0] >= 'a' && after.data[0] <= 'f'))) return false;
    size_t word = 1;
    while (word < after.size && word < 9 && pv_base64_value(after.data[word]) >= 0) word++;
    return word < after.size && after.data[word] && pv_base64_value(after.data[word]) < 0;
}

static size_t to_next_percent(pv_bytes after, size_t most) {
    const uint8_t *next = memchr(after.data, '%', pv_slice(after, 0, most + 1).size);
    return next ? (size_t)(next - after.data) : SIZE_MAX;
}

static bool is_too_little(pv_bytes after) {
    const size_t next = to_next_percent(after, 3);
    for (size_t i = 0; next < SIZE_MAX && i < next; i++)
        if (after.data[i] >= 0x80) return false;
    return !next ||
           (next < SIZE_MAX && next + 1 < after.size && after.data[next + 1] && !pv_is_hex(after.data[next + 1]));
}

/* A URL's escape, and a word before the next. */
static bool is_within_url(pv_bytes after) {
    const size_t next = to_next_percent(after, 24);
    if (next < 2 || next == SIZE_MAX || !pv_is_digit(after.data[0]) || !memcmp(after.data, "25", 2)) return false;
    bool has_upper = false;
    for (size_t i = 2; i < next; i++) has_upper |= pv_is_upper(after.data[i]);
    return (pv_is_hex(after.data[1]) && next <= 7) || (pv_is_digit(after.data[1]) && !has_upper);
}

bool pv_is_candidate(pv_bytes bytes) {
    const int first = bytes.data[0];
    const pv_bytes after = pv_slice(bytes, 1, SIZE_MAX);
    if (first == '%') return !is_short_word(after) && !is_too_little(after) && !is_within_url(after);
    if (first != '&' && first != '\\') return first >= 0x80;
    size_t next = 0;
    while (next < after.size && !after.data[next]) next++;
    return next == after.size || strchr(first == '&' ? "#p" : "u", after.data[next]);
}

pv_bytes pv_before_binary(pv_bytes bytes) {
    for (size_t i = 1; i < bytes.size; i++) {
        const int byte = bytes.data[i];
        const bool trails_nothing =
            byte >= 0x80 && byte < 0xC0 && byte != 0xA0 && byte != 0xAD && bytes.data[i - 1] < 0x80;
        const bool leads_nothing = byte >= 0xC0 && byte <= 0xFD && i + 1 < bytes.size && bytes.data[i + 1] < 0x80;
        if (trails_nothing || leads_nothing) return pv_slice(bytes, 0, i);
    }
    return bytes;
}
