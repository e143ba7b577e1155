/* From packets to samples: the decoder of pv.h. Pushing only parses, and reading synthesises. */
#include "decoder/parser.h"
#include "decoder/span_synthesizer.h"
#include "decoder/summary.h"

#include <stdlib.h>

enum { PARSED_AT_ONCE = 4096 }; /* bytes */

struct pv_decoder {
    pv_memory memory;
    pv_parser parser;
    bool finished;
    pv_buffer summary;
    int listed_messages, listed_packets; /* the second are of the next message */

    pv_synthesizer *synthesizer; /* of the model that spoke last */
    pv_memory synthesizer_memory;
    const pv_model *model;
    bool in_run; /* it holds samples back, until it is flushed */

    pv_parsed *packet; /* being spoken */
    pv_speech speech;
    int silence; /* samples still to be read before that packet's speech */
};

static int change_model(pv_decoder *self, const pv_model *model) {
    pv_release(&self->synthesizer_memory);
    self->synthesizer_memory = pv_rest_of(&self->memory);
    self->model = model;
    return pv_synthesizer_take(&self->synthesizer, &self->synthesizer_memory, model);
}

static int begin(pv_decoder **result, pv_memory memory, const pv_model *const *models, int count, double wait_s) {
    *result = NULL;
    if (count < 1 || !(wait_s >= 0)) return PV_INVALID_OPTION;
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            if (!models[i] || (j < i && models[i]->id == models[j]->id)) return PV_INVALID_OPTION;
    pv_decoder *self = PV_TAKE(&memory, 1, pv_decoder);
    const pv_models known = {PV_TAKE(&memory, count, pv_known_model), count, PV_TAKE(&memory, 1, pv_live_message)};
    if (memory.failed) {
        pv_release(&memory);
        return PV_NO_MEMORY;
    }
    for (int i = 0; i < count; i++) known.known[i] = pv_know_model(models[i]);
    pv_parser_start(&self->parser, known, wait_s);
    self->memory = memory;
    *result = self;
    return PV_OK;
}

/* Try every model in a new decoder, and return the most memory that it took. */
static int most_taken(pv_decoder *self, const pv_model *const *models, int count) {
    size_t most = 0;
    for (int i = 0; i < count; i++) {
        const int error = change_model(self, models[i]);
        if (error) return error;
        if (self->synthesizer_memory.taken > most) most = self->synthesizer_memory.taken;
    }
    return self->memory.taken + most > INT32_MAX ? PV_NO_MEMORY : (int)(self->memory.taken + most);
}

int pv_decoder_create(pv_decoder **result, const pv_model *const *models, int count, double wait_s) {
    return begin(result, (pv_memory){0}, models, count, wait_s);
}

int pv_decoder_size(const pv_model *const *models, int count) {
    pv_decoder *trial;
    const int error = pv_decoder_create(&trial, models, count, 0);
    const int size = error ? error : most_taken(trial, models, count);
    pv_decoder_destroy(trial);
    return size;
}

int pv_decoder_init(pv_decoder **result, void *room, size_t size, const pv_model *const *models, int count,
                    double wait_s) {
    *result = NULL;
    if (!room) return PV_INVALID_OPTION;
    pv_decoder *self;
    const int error = begin(&self, (pv_memory){.room = room, .size = size}, models, count, wait_s);
    const int taken = error ? error : most_taken(self, models, count);
    if (taken < 0) return taken;
    *result = self;
    return PV_OK;
}

void pv_decoder_destroy(pv_decoder *self) {
    if (!self) return;
    pv_release(&self->synthesizer_memory);
    pv_parser_free(&self->parser);
    free(self->packet);
    pv_buffer_free(&self->summary);
    pv_memory memory = self->memory;
    pv_release(&memory);
}

/* ---- Parsing ---- */

static int push(pv_decoder *self, pv_bytes data, const char *sender, double now_s, bool is_datagram) {
    pv_parser *parser = &self->parser;
    if (self->finished || !isfinite(now_s)) return PV_INVALID_OPTION;
    if (isinf(parser->receiver.wait_s)) now_s = 0;
    for (size_t at = 0; at < data.size && !parser->listener.error; at += PARSED_AT_ONCE) {
        const pv_bytes chunk = pv_slice(data, at, PARSED_AT_ONCE);
        parser->bytes += (int64_t)chunk.size;
        pv_receiver_push(&parser->receiver, chunk, sender, now_s);
    }
    if (is_datagram && !parser->listener.error) pv_receiver_end(&parser->receiver, sender, now_s);
    if (!parser->listener.error) pv_receiver_advance(&parser->receiver, now_s);
    if (parser->listener.broken_off) pv_note_log_close(&parser->notes);
    return parser->listener.error;
}

int pv_decoder_push(pv_decoder *self, const void *data, size_t size, const char *sender, double now_s) {
    return push(self, (pv_bytes){data, size}, sender, now_s, false);
}

int pv_decoder_push_datagram(pv_decoder *self, const void *data, size_t size, const char *sender, double now_s) {
    return push(self, (pv_bytes){data, size}, sender, now_s, true);
}

int pv_decoder_finish(pv_decoder *self) {
    pv_parser *parser = &self->parser;
    if (!self->finished && !parser->listener.error) pv_receiver_flush(&parser->receiver);
    self->finished = true;
    pv_note_log_close(&parser->notes);
    if (parser->listener.error) return parser->listener.error;
    return parser->samples ? PV_OK : pv_most_telling(&parser->receiver.faults);
}

const char *pv_decoder_gap(const pv_decoder *self, int number) {
    return pv_gap_sentence(&self->parser.listener.gaps, number);
}

void pv_decoder_forget_gaps(pv_decoder *self) { self->parser.listener.gaps.size = 0; }

int pv_decoder_inspect(pv_decoder *self, const char **json) {
    const int error = pv_summarise(self->parser.first, self->parser.listener.models.scratch, &self->summary);
    *json = error ? NULL : (const char *)self->summary.data;
    return error;
}

int64_t pv_decoder_length(const pv_decoder *self) { return self->parser.samples; }

int pv_decoder_note(pv_decoder *self, pv_note *note) { return pv_note_log_take(&self->parser.notes, note); }

uint32_t pv_decoder_faults(const pv_decoder *self) { return pv_real_faults(&self->parser.receiver.faults); }

/* ---- Sorting ---- */

int pv_decoder_keep_packets(pv_decoder *self) {
    if (self->parser.bytes) return PV_INVALID_OPTION;
    self->parser.listener.keeps_packets = true;
    return PV_OK;
}

static int id_of(const pv_piece *packet) {
    const pv_header *header = &packet->header;
    if (header->live || header->kind == PV_CONTINUATION) return PV_LIVE;
    return header->kind == PV_PART || header->row ? header->message_id : pv_message_id_of(pv_piece_payload(packet));
}

int pv_decoder_packet(pv_decoder *self, pv_sorted_packet *sorted) {
    const pv_parser *parser = &self->parser;
    if (parser->listener.error) return parser->listener.error;
    if (!self->finished || !parser->listener.keeps_packets) return PV_INVALID_OPTION;
    const pv_list *all = &parser->receiver.assembler.all;
    for (; self->listed_messages < all->count; self->listed_messages++, self->listed_packets = 0) {
        const pv_list *packets = pv_packets_of(all->items[self->listed_messages]);
        if (self->listed_packets == packets->count) continue;
        const pv_piece *packet = packets->items[self->listed_packets];
        *sorted = (pv_sorted_packet){packet->data, packet->header.size, id_of(packet), !self->listed_packets++};
        return 1;
    }
    return 0;
}

/* ---- Speaking ---- */

static void end_run(pv_decoder *self, int trim, bool fade) {
    if (self->in_run) pv_synthesizer_flush(self->synthesizer, trim, fade);
    self->in_run = false;
}

static void speak(pv_decoder *self, const pv_span *span) {
    if (self->model != self->packet->model) self->parser.listener.error = change_model(self, self->packet->model);
    if (!self->synthesizer) return;
    pv_synthesizer_push(self->synthesizer, span, self->packet->standalone);
    self->in_run = true;
}

/* Take the next step toward more samples, once all so far have been read. Return false if there is none to take. */
static bool step(pv_decoder *self) {
    if (self->packet) {
        const pv_span *span = pv_speech_next(&self->speech, self->parser.listener.models.scratch);
        if (span) {
            speak(self, span);
            return true;
        }
        if (self->packet->last) end_run(self, self->packet->trim, false);
        free(self->packet);
        self->packet = NULL;
    } else if ((self->packet = pv_parser_pop(&self->parser))) {
        if (!self->packet->follows) end_run(self, 0, self->packet->standalone && self->packet->lost_ticks);
        self->silence = self->packet->lost_ticks * PV_TICK_SAMPLES;
        self->speech = pv_speech_start(self->packet);
    } else if (self->in_run && (self->finished || self->parser.listener.broken_off)) {
        end_run(self, 0, false);
    } else {
        return false;
    }
    return true;
}

int pv_decoder_read(pv_decoder *self, int16_t *samples, int room) {
    if (room < 0) return PV_INVALID_OPTION;
    int written = 0;
    while (!self->parser.listener.error) {
        if (self->synthesizer) written += pv_synthesizer_read(self->synthesizer, samples + written, room - written);
        const int zeros = pv_min(self->silence, room - written);
        memset(samples + written, 0, zeros * sizeof *samples);
        self->silence -= zeros;
        written += zeros;
        if (written == room || !step(self)) return written;
    }
    return self->parser.listener.error;
}
