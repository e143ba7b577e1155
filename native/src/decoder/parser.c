#include "decoder/parser.h"

#include "packet/note.h"

#include <stdlib.h>

enum { FREE_S = 3600 }; /* beyond which a bitstream must bring a byte for each second that it lasts */

/* What reading a message's next packet rests on. */
typedef struct {
    uint64_t number;
    int64_t ticks; /* up to which it has been read, or -1 in a live stream that has not begun */
    bool has_context;
    pv_context context;
} progress;

pv_speech pv_speech_start(const pv_parsed *packet) {
    const bool continues = packet->header.kind == PV_CONTINUATION;
    pv_speech speech = {packet, pv_spans_start((pv_bytes){packet->speech, packet->size}, packet->header.last,
                                               continues ? &packet->context : NULL)};
    speech.spans.more = packet->size || packet->header.version != PV_NOTED || continues; /* else it is only a note */
    return speech;
}

const pv_span *pv_speech_next(pv_speech *speech, pv_live_message *scratch) {
    const pv_parsed *packet = speech->packet;
    pv_spans *spans = &speech->spans;
    if (!packet->standalone) return pv_next_span(spans, packet->model, &scratch->span) ? &scratch->span : NULL;
    if (!spans->more) return NULL;
    const pv_span *span = packet->is_copy ? &scratch->copy : &scratch->span;
    spans->more = false;
    spans->damaged = !pv_read_live(packet->model, (pv_bytes){packet->speech, packet->size}, packet->header.last,
                                   &packet->context.voice, packet->is_copy ? NULL : spans->reader.bill, scratch);
    spans->ticks = span->ticks;
    spans->trim = packet->is_copy ? 0 : scratch->trim;
    spans->context.voice = span->voice;
    return spans->damaged ? NULL : span;
}

static progress *progress_of(pv_parser *self, pv_assembly *message) {
    if (!message->progress && (message->progress = malloc(sizeof(progress))))
        *(progress *)message->progress = (progress){.number = ++self->messages, .ticks = message->header.live ? -1 : 0};
    return message->progress;
}

/* Read a packet's speech through, and move its message on. Return false if it is impossible. */
static bool read_speech(pv_parser *self, const pv_payload *payload, progress *state, pv_parsed *packet) {
    pv_speech speech = pv_speech_start(packet);
    while (pv_speech_next(&speech, self->listener.models.scratch)) {
    }
    if (speech.spans.damaged) return false;
    packet->ticks = speech.spans.ticks;
    packet->trim = speech.spans.trim;
    const bool chained = !packet->standalone && packet->header.kind == PV_CONTINUATION;
    const int64_t start = chained ? state->ticks : payload->start_ticks;
    const int64_t lost = packet->standalone ? payload->lost_ticks : state->ticks < 0 ? 0 : start - state->ticks;
    packet->lost_ticks = lost < 0 ? 0 : lost > PV_MAX_PACKET_TICKS ? PV_MAX_PACKET_TICKS : (int)lost;
    packet->follows &= !packet->lost_ticks;
    *state = (progress){state->number, start + packet->ticks, true, speech.spans.context};
    return true;
}

static void enqueue(pv_parser *self, const pv_payload *payload, uint64_t message, pv_parsed *packet) {
    const int samples = packet->ticks * PV_TICK_SAMPLES - packet->trim;
    *(self->first ? &self->last->next : &self->first) = packet;
    self->last = packet;
    self->playing = payload->late ? 0 : message;
    self->listener.broken_off = false;
    self->samples += samples + packet->lost_ticks * PV_TICK_SAMPLES;
    self->receiver.faults.lacks_speech |= !samples;
    if (self->samples > (FREE_S + self->bytes) * PV_SAMPLE_RATE) self->listener.error = PV_LIMIT_EXCEEDED;
    if (!pv_note_log_add(&self->notes, message, &packet->model->text_tables, payload, samples, packet->last))
        self->listener.error = PV_NO_MEMORY;
}

static void parse(pv_listener *listener, const pv_payload *payload) {
    pv_parser *self = (pv_parser *)listener;
    const pv_header *header = payload->header;
    if (listener->error) return;
    progress alone = {.ticks = header->start_ticks}, *own = progress_of(self, payload->message);
    pv_parsed *packet = malloc(sizeof *packet + payload->data.size);
    if (!own || !packet) {
        listener->error = PV_NO_MEMORY;
        free(packet);
        return;
    }
    progress *state = payload->late ? &alone : own;
    const bool standalone = payload->message->kind->standalone;
    const bool goes_on = payload->follows && (standalone || state->has_context);
    state->has_context = false;
    if (!standalone && header->kind == PV_CONTINUATION && !goes_on) {
        free(packet);
        return;
    }

    const pv_model *model = pv_find_model(&listener->models, header->model_id)->model;
    pv_note note;
    pv_bytes speech;
    const bool opens = pv_open_payload(&model->text_tables, header, payload->data, NULL, &note, &speech);
    *packet = (pv_parsed){NULL,
                          model,
                          *header,
                          standalone,
                          payload->is_copy,
                          goes_on && self->playing == own->number,
                          .last = (header->last && !payload->is_copy) || payload->late,
                          .context = state->context,
                          .size = speech.size};
    memcpy(packet->speech, speech.data, speech.size);
    if (opens && read_speech(self, payload, state, packet)) {
        enqueue(self, payload, own->number, packet);
        return;
    }
    free(packet);
    pv_note_fault(&self->receiver.faults, PV_DAMAGED);
    pv_report(listener, (pv_gap){PV_UNREADABLE, .error = PV_DAMAGED});
}

void pv_parser_start(pv_parser *self, pv_models models, double wait_s) {
    *self = (pv_parser){.listener = {.models = models, .play = parse},
                        .receiver = {.assembler = {.listener = &self->listener}, .wait_s = wait_s}};
}

pv_parsed *pv_parser_pop(pv_parser *self) {
    pv_parsed *packet = self->first;
    if (packet) self->first = packet->next;
    return packet;
}

void pv_parser_free(pv_parser *self) {
    while (self->first) free(pv_parser_pop(self));
    pv_receiver_free(&self->receiver);
    pv_note_log_free(&self->notes);
    pv_buffer_free(&self->listener.gaps);
}
