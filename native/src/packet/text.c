#include "packet/text.h"

void pv_to_text(pv_bytes packet, char *text) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    *text++ = '%';
    for (size_t bit = 0; bit < 8 * packet.size; bit += 6) {
        const size_t at = bit / 8;
        const int pair = packet.data[at] << 8 | (at + 1 < packet.size ? packet.data[at + 1] : 0);
        *text++ = DIGITS[pair >> (10 - bit % 8) & 63];
    }
}

size_t pv_to_link(pv_bytes packet, const char *address, char *link) {
    const size_t mark_at = strlen(address), digits_at = mark_at + strlen(PV_LINK_MARK);
    const size_t size = digits_at - 1 + pv_text_size(packet.size);
    pv_to_text(packet, link + digits_at - 1);
    memcpy(link, address, mark_at);
    memcpy(link + mark_at, PV_LINK_MARK, digits_at - mark_at);
    if (link[size - 1] != '+' && link[size - 1] != '/') return size;
    memcpy(link + size - 1, link[size - 1] == '+' ? "%2B" : "%2F", 3);
    return size + 2;
}

int pv_base64_value(int character) {
    if (character >= 'A' && character <= 'Z') return character - 'A';
    if (character >= 'a' && character <= 'z') return character - 'a' + 26;
    if (character >= '0' && character <= '9') return character - '0' + 52;
    return character == '+' ? 62 : character == '/' ? 63 : -1;
}
