#include "encoder/message_packing.h"

enum {
    LINK_BITRATE = 150,    /* a link's message is split rather than sent below this */
    PART_HEADER_BYTES = 9, /* with a model whose id needs no byte of its own */
    PART_NOTE_BYTES = 12, /* about what a note costs each part: its fixed fields, and starting text and speech afresh */
    TRIES = 8             /* at a share of `max_bytes` that leaves room for repair packets and text */
};
#define USUALLY_FULL 0.88 /* of a packet, when cuts are made at pauses */

/* Of the ceiling, tried in turn when early spans leave too few bits for later ones. */
static const double CEILING_SHARES[] = {1, 0.85, 0.5};

static double least_link_bitrate(double note_bitrate) {
    return fmax(LINK_BITRATE, PV_CAPTIONED_BITRATE + note_bitrate);
}

double pv_split_bitrate(int packet_size, double note_bitrate) {
    const int payload = packet_size - PART_HEADER_BYTES - (note_bitrate > 0 ? PART_NOTE_BYTES : 0);
    return least_link_bitrate(note_bitrate) * packet_size / pv_max(payload, 1);
}

int pv_link_packets(int packet_size, double seconds, double note_bitrate) {
    if (least_link_bitrate(note_bitrate) * seconds <= 8 * packet_size) return 1;
    return (int)fmin(ceil(pv_split_bitrate(packet_size, note_bitrate) * seconds / (8 * packet_size * USUALLY_FULL)),
                     PV_MAX_INDEX);
}

typedef struct {
    pv_stages *stages;
    const pv_options *options;
    pv_ending ending;
    pv_caption caption;
    double note_bitrate; /* about what the notes will take */
} message;

static int cut(message *self, int longest) {
    const pv_network *network = pv_recogniser_network(self->stages->recogniser);
    return pv_held_cut(&self->stages->held, network, longest) ? PV_OK : PV_NO_MEMORY;
}

/* Pack every span once. Phones are given up only to keep the speech under `speech_ceiling`, which may be infinite. */
static int run(message *self, double bitrate, double ceiling, double speech_ceiling, double most_bytes) {
    const pv_options *options = self->options;
    pv_stages *stages = self->stages;
    pv_packer_start(stages->packer,
                    (pv_rates){bitrate, ceiling, most_bytes, options->packet_size, options->least_bytes},
                    options->signature, &self->caption);
    for (int i = 0; i < pv_held_count(&stages->held); i++) {
        const pv_recognised span = pv_for_ceiling(stages->recogniser, pv_held_span(&stages->held, i), speech_ceiling);
        const int error = pv_packer_push(stages->packer, span, span.last ? &self->ending : NULL);
        if (error) return error;
    }
    pv_framer_clear(&stages->framer);
    return pv_framer_push(&stages->framer, &stages->packer->packets, true) ? PV_OK : PV_NO_MEMORY;
}

/* The spans were cut for this ceiling as they came. No phone is given up for a caption that may give way. */
static int under_ceiling(message *self, double ceiling) {
    const double speech_ceiling = self->options->caption_may_give_way ? INFINITY : ceiling - self->note_bitrate;
    for (int i = 0; i < PV_LENGTH(CEILING_SHARES); i++) {
        const double aim = CEILING_SHARES[i] * ceiling;
        const int error = run(self, aim, aim, speech_ceiling, INFINITY);
        if (error || !pv_passes_ceiling(&self->stages->packer->budget, ceiling, self->ending.seconds)) return error;
    }
    return PV_DOES_NOT_FIT;
}

/* Spread `speech_bytes` over spans of at most `longest` ticks. */
static int fill(message *self, int longest, double speech_bytes, double most_bytes) {
    const int error = cut(self, longest);
    if (error) return error;
    const pv_held *held = &self->stages->held;
    int budgeted = 0;
    for (int i = 0; i < pv_held_count(held); i++) budgeted += pv_count_ticks(pv_held_span(held, i), 0).budgeted;
    const double budgeted_s = (double)pv_max(budgeted, 1) / PV_TICKS_IN_SECOND;
    const double highest = PV_HIGHEST_BITRATE + self->note_bitrate * self->ending.seconds / budgeted_s;
    return run(self, fmin(8 * speech_bytes / budgeted_s, highest), highest, INFINITY, most_bytes);
}

static int for_link(message *self, int size) {
    const double highest = PV_HIGHEST_BITRATE + self->note_bitrate;
    const int count = pv_link_packets(size, self->ending.seconds, self->note_bitrate);
    if (count == 1) return fill(self, PV_MAX_SPAN_TICKS, size, size);
    if (count <= PV_MOST_FILLED_PACKETS) {
        const double bitrate = fmin(8 * count * size / self->ending.seconds, highest);
        return fill(self, pv_longest_span(size, USUALLY_FULL * bitrate), count * size, INFINITY);
    }
    const double bitrate = pv_split_bitrate(size, self->note_bitrate);
    const int error = cut(self, pv_longest_span(size, fmin(bitrate, PV_HIGHEST_BITRATE)));
    return error ? error : run(self, bitrate, fmax(highest, bitrate), INFINITY, INFINITY);
}

/* Repair packets and text make the total hard to foresee, so it is measured, and the speech's share cut. */
static int within(message *self, int most) {
    const int size = self->options->packet_size;
    double share = pv_binary_room(self->options, most) / (1 + self->options->fec_percent / 100.0);
    const int longest =
        pv_longest_span(size, fmin(fmax(8 * share / self->ending.seconds, PV_LOWEST_BITRATE), PV_HIGHEST_BITRATE));
    for (int tried = 0; tried <= TRIES; tried++) {
        const int error = tried < TRIES ? fill(self, longest, share, share)
                                        : fill(self, pv_longest_span(size, PV_LOWEST_BITRATE), 0, 0);
        const double sent = (double)self->stages->framer.sent_bytes;
        if (error || sent <= most) return error;
        share = fmin(share, sent) * most / sent - 1;
    }
    return PV_DOES_NOT_FIT;
}

static int pack(message *self) {
    const pv_options *options = self->options;
    const pv_text_tables *tables = &self->stages->packer->model->text_tables;
    self->caption.text = options->caption;
    if (!pv_spread_caption(&self->caption, pv_held_whole(&self->stages->held))) return PV_NO_MEMORY;
    self->note_bitrate = pv_note_bits(tables, &options->signature, options->caption) / self->ending.seconds;
    if (options->max_bytes) return within(self, options->max_bytes);
    return options->fills ? for_link(self, options->packet_size) : under_ceiling(self, options->bitrate);
}

int pv_pack_message(pv_stages *stages, pv_ending ending) {
    message self = {stages, &stages->options, .ending = ending};
    int error = pack(&self);
    if (error == PV_DOES_NOT_FIT && pv_caption_gives_way(&stages->options)) error = pack(&self);
    pv_buffer_free(&self.caption.words);
    return error;
}
