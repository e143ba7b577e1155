#include "encoder/notes.h"

#include "charset.h"
#include "dsp/vectors.h"
#include "packet/note.h"

/* Doubts are known only once the speech is coded, so room is kept: enough for one, and more in a long packet. */
enum { DOUBT_BYTES = 2, TICKS_PER_DOUBT_BYTE = 400, PACKET_BYTES_PER_DOUBT_BYTE = 32 };

static bool is_signed(const pv_note *note) { return note->sender_size || note->has_serial || note->receipt; }

double pv_note_bits(const pv_text_tables *tables, const pv_note *signature, pv_bytes caption) {
    const size_t signature_bytes = is_signed(signature) ? pv_write_note(tables, signature, NULL, 0) : 0;
    return 8 * ((double)signature_bytes + pv_caption_bytes(tables, caption));
}

pv_note_writer pv_note_writer_start(const pv_text_tables *tables, pv_note signature, const pv_caption *caption,
                                    int packet_size) {
    const int share = (packet_size ? packet_size : PV_MAX_PAYLOAD_BYTES) / PACKET_BYTES_PER_DOUBT_BYTE;
    const int version = caption->text.size || is_signed(&signature) ? PV_NOTED : PV_PLAIN;
    return (pv_note_writer){tables, caption, version, DOUBT_BYTES + pv_max(share, 2), .next = signature};
}

static pv_bytes due(const pv_note_writer *self, int ticks, bool last) {
    const size_t end = last ? self->caption->text.size : pv_caption_due(self->caption, self->tick + ticks);
    return end > self->sent ? pv_slice(self->caption->text, self->sent, end - self->sent) : PV_NO_BYTES;
}

static pv_note draft(const pv_note_writer *self, pv_bytes text) {
    pv_note note = self->next;
    if (!self->caption->text.size) return note;
    note.caption = (const char *)text.data, note.caption_size = text.size, note.caption_source = PV_FROM_SENDER;
    note.text_before = self->sent > 0, note.text_after = self->sent + text.size < self->caption->text.size;
    return note;
}

static int size_of(const pv_note_writer *self, pv_note note) {
    return (int)pv_write_note(self->tables, &note, NULL, 0);
}

static int send(pv_note_writer *self, pv_note note, uint8_t *data, int room) {
    self->sent += note.caption_size, self->next = (pv_note){.receipt = note.receipt};
    return (int)pv_write_note(self->tables, &note, data, room);
}

int pv_note_size(const pv_note_writer *self, int ticks, bool last) {
    if (self->version == PV_PLAIN) return 0;
    const pv_bytes text = due(self, ticks, last);
    if (pv_first_characters(text, PV_MAX_PIECE_CHARACTERS).size < text.size) return PV_MAX_PAYLOAD_BYTES;
    pv_note note = draft(self, text);
    note.has_confidence = true;
    return size_of(self, note) + pv_min(DOUBT_BYTES + ticks / TICKS_PER_DOUBT_BYTE, self->most_doubt_bytes);
}

/* Join the two that are nearest, so that no doubted speech passes for sure. */
static int coarser(pv_stretch *doubts, int count) {
    int at = 0;
    for (int i = 1; i < count - 1; i++)
        if (doubts[i + 1].start_s - doubts[i].end_s < doubts[at + 1].start_s - doubts[at].end_s) at = i;
    doubts[at + 1].start_s = doubts[at].start_s;
    memmove(doubts + at, doubts + at + 1, (count - at - 1) * sizeof *doubts);
    return count - 1;
}

int pv_write_next_note(pv_note_writer *self, int ticks, bool last, const pv_assessment *assessment, uint8_t *data) {
    if (self->version == PV_PLAIN) return 0;
    const int most = pv_note_size(self, ticks, last);
    const float start_s = (float)self->tick / PV_TICKS_IN_SECOND, seconds = (float)ticks / PV_TICKS_IN_SECOND;
    const pv_stretch *all = (const pv_stretch *)assessment->doubts.data;
    pv_stretch doubts[PV_MAX_DOUBTS + 1];
    pv_note note = draft(self, due(self, ticks, last));
    note.has_confidence = true, note.confidence = pv_confidence(assessment), note.doubts = doubts;
    for (size_t i = 0; i < assessment->doubts.size / sizeof *all; i++) {
        const pv_stretch within = {pv_larger(all[i].start_s - start_s, 0), pv_smaller(all[i].end_s - start_s, seconds)};
        if (within.start_s < within.end_s) doubts[note.doubt_count++] = within;
        if (note.doubt_count > PV_MAX_DOUBTS) note.doubt_count = coarser(doubts, note.doubt_count);
    }
    while (note.doubt_count > 1 && size_of(self, note) > most) note.doubt_count = coarser(doubts, note.doubt_count);
    self->tick += ticks;
    return send(self, note, data, PV_MAX_PAYLOAD_BYTES);
}

int pv_write_note_alone(pv_note_writer *self, int ticks, bool last, uint8_t *data, int room) {
    const pv_bytes text = pv_first_characters(due(self, ticks, last), PV_MAX_PIECE_CHARACTERS);
    const bool named = self->next.sender_size || self->next.has_serial;
    if (!text.size && !named) return 0;
    int fitting = -1;
    for (int too_many = pv_min((int)pv_utf8_length(text), 16 * room) + 1; too_many - fitting > 1;) {
        const int count = (fitting + too_many) / 2;
        *(size_of(self, draft(self, pv_first_characters(text, count))) <= room ? &fitting : &too_many) = count;
    }
    if (fitting < (named ? 0 : 1)) return PV_DOES_NOT_FIT;
    /* A number that is cut in two would read as a shorter one, if the rest were lost. */
    pv_bytes piece = pv_first_characters(text, fitting);
    size_t between_words = piece.size < text.size ? piece.size : 0;
    while (between_words && piece.data[between_words - 1] != ' ') between_words--;
    if (between_words) piece.size = between_words;
    return send(self, draft(self, piece), data, room);
}
