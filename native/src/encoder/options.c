#include "encoder/options.h"

#include "charset.h"
#include "packet/repair.h"
#include "packet/text.h"

enum {
    SMALLEST_PACKET = 32,
    SMALLEST_TEXT_BYTES = 22,    /* that so many characters hold */
    UNLIMITED_SHORT_BYTES = 100, /* that a short message may take if no rate or size is given: words alone need more */
    MOST_CHARACTERS = 100000     /* of a caption or a transcript: about two hours of speech */
};

/* What one transmission carries: bytes, or characters with the line's end. docs/links.md says why. */
static const struct link {
    char name[16];
    int size;
    bool text;
} LINKS[] = {{"meshtastic", 200, false}, {"meshtastic-chat", 159, true},
             {"meshcore", 160, false},   {"meshcore-chat", 127, true},
             {"reticulum", 383, false},  {"lxmf", 280, false},
             {"lorawan", 36, false},     {"iridium-sbd", 270, false},
             {"inreach", 144, true},     {"sms", 160, true},
             {"aprs", 67, true}};

const char *pv_link_name(int number) { return number >= 0 && number < PV_LENGTH(LINKS) ? LINKS[number].name : NULL; }

static bool in_range(const pv_encoder_options *given) {
    const bool rate_fits =
        !given->bitrate || (given->bitrate >= PV_LOWEST_BITRATE && given->bitrate <= PV_HIGHEST_BITRATE);
    const bool size_fits = !given->packet_size || given->packet_size >= SMALLEST_PACKET;
    const bool clash = (given->bitrate && given->max_bytes) || (given->link && given->packet_size) ||
                       (given->caption && *given->caption && given->no_caption);
    return rate_fits && size_fits && !clash && given->max_bytes >= 0 && given->fec_percent >= 0 &&
           given->fec_percent <= PV_MAX_FEC_PERCENT;
}

bool pv_caption_gives_way(pv_options *self) {
    if (!self->caption_may_give_way) return false;
    self->caption = PV_NO_BYTES, self->caption_may_give_way = false;
    return true;
}

int pv_binary_room(const pv_options *options, int sent) {
    if (!options->as_text) return sent;
    const int mark = options->site ? (int)(strlen(options->site) + strlen(PV_LINK_MARK)) : 1;
    const int digits = pv_max(sent - 1 - mark, 0); /* A line has an end too. */
    /* Only a packet of 3n bytes, which has 4n digits, can end in + or /. A link's escape then takes two more. */
    return pv_max((int)((int64_t)digits * 3 / 4) - (options->site && digits % 4 < 2), 0);
}

/* Whether it is a web address in characters that every link counts as one. */
static bool is_address(const char *site) {
    if (strncmp(site, "https://", 8) != 0 && strncmp(site, "http://", 7) != 0) return false;
    while (*site && (pv_base64_value(*site) >= 0 || strchr("._-?&=%,;:@$!", *site))) site++;
    return !*site;
}

static int take_sizes(pv_options *self, const pv_encoder_options *given) {
    struct link link = {.size = given->packet_size};
    for (int i = 0; given->link && i < PV_LENGTH(LINKS); i++)
        if (strcmp(given->link, LINKS[i].name) == 0) link = LINKS[i];
    if (!in_range(given) || (given->link && !link.size)) return PV_INVALID_OPTION;
    self->bitrate = given->bitrate ? given->bitrate : PV_DEFAULT_BITRATE;
    self->max_bytes = given->max_bytes, self->fec_percent = given->fec_percent;
    self->as_text = given->text || link.text || self->site;
    self->fills = given->max_bytes || (given->link && !given->bitrate);
    self->least_bytes = given->bitrate || given->max_bytes || link.size ? 0 : UNLIMITED_SHORT_BYTES;
    self->packet_size = pv_min(pv_binary_room(self, link.size), PV_MAX_PAYLOAD_BYTES);
    if (self->site && link.size && self->packet_size < SMALLEST_TEXT_BYTES) return PV_DOES_NOT_FIT;
    /* A repair packet is so much longer than the parts that it covers. */
    if (link.size && given->fec_percent) self->packet_size -= self->packet_size <= PV_SHORT_BODY_BYTES ? 3 : 4;
    return PV_OK;
}

/* Check a text that may be NULL, and copy it with a zero after it. */
static int take_text(pv_memory *memory, const char *text, int most, uint8_t **copy, size_t *size) {
    *size = text ? strlen(text) : 0;
    const ptrdiff_t characters = pv_utf8_length((pv_bytes){(const uint8_t *)text, *size});
    if (characters < 0 || characters > most) return characters < 0 ? PV_INVALID_TEXT : PV_LIMIT_EXCEEDED;
    if (!(*copy = PV_TAKE(memory, *size + 1, uint8_t))) return PV_NO_MEMORY;
    if (text) memcpy(*copy, text, *size);
    return PV_OK;
}

/* Make a text the same however its file was saved, and drop the space around it. */
static pv_bytes tidied(uint8_t *text) {
    const uint8_t *from = text + (strncmp((const char *)text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0);
    size_t size = 0;
    while (pv_is_space(*from)) from++;
    for (; *from; from++)
        if (from[0] != '\r' || from[1] != '\n') text[size++] = *from == '\r' ? '\n' : *from;
    while (size && pv_is_space(text[size - 1])) size--;
    text[size] = 0;
    return (pv_bytes){text, size};
}

static bool has_word(pv_bytes text) {
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] > 0x7F || pv_is_lower(pv_to_lower(text.data[i])) || pv_is_digit(text.data[i])) return true;
    return false;
}

int pv_options_take(pv_options *self, pv_memory *memory, const pv_encoder_options *given) {
    uint8_t *sender = NULL, *caption = NULL, *transcript = NULL, *site = NULL;
    size_t sender_size = 0, caption_size = 0, transcript_size = 0, site_size = 0;
    if (given->site && !is_address(given->site)) return PV_INVALID_OPTION;
    int error = take_text(memory, given->site, MOST_CHARACTERS, &site, &site_size);
    self->site = site_size ? (const char *)site : NULL;
    if (!error) error = take_sizes(self, given);
    if (!error) error = take_text(memory, given->sender, PV_MAX_NAME_CHARACTERS, &sender, &sender_size);
    if (!error) error = take_text(memory, given->caption, MOST_CHARACTERS, &caption, &caption_size);
    if (!error) error = take_text(memory, given->transcript, MOST_CHARACTERS, &transcript, &transcript_size);
    if (error) return error;
    const pv_bytes words = tidied(transcript);
    if (words.size && !has_word(words)) return PV_INVALID_TEXT;
    self->transcript = words.size ? (const char *)words.data : NULL;
    self->caption_may_give_way = words.size && !given->caption && !given->no_caption;
    self->caption = self->caption_may_give_way ? words : (pv_bytes){caption, caption_size};
    self->signature = (pv_note){.sender = (const char *)sender,
                                .sender_size = sender_size,
                                .receipt = given->receipt,
                                .has_serial = given->has_serial,
                                .serial = given->serial};
    return PV_OK;
}
