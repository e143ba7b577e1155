#include "receive/receiver.h"

#include "receive/find.h"
#include "receive/timeline.h"

#include <stdlib.h>

#define QUIET_STREAM_S 10.0 /* a live stream that is still on the air sends at least every 4 s */

enum { MOST_SENDERS = 1024, NO_SENDER = 0 };

typedef struct {
    pv_receiver *receiver;
    uint64_t sender;
    bool is_file; /* so that it is reported if it holds nothing but prose */
    pv_finder finder;
} input;

static bool is_full(const pv_receiver *self) {
    size_t held = 0;
    for (int i = 0; i < self->queue.count; i++) held += ((const pv_assembly *)self->queue.items[i])->held_bytes;
    return self->queue.count > PV_MOST_MESSAGES || held > PV_MOST_BYTES;
}

/* Whether an unfinished message should let the next one play. If it goes on, it queues again. */
static bool is_quiet(const pv_receiver *self, const pv_assembly *message, double now_s) {
    if (isinf(self->wait_s)) return false;
    double patience_s = message->header.live ? fmax(self->wait_s, QUIET_STREAM_S) : self->wait_s;
    /* A talker's next turn does not wait long for the end of the last. */
    for (int i = 0; i < self->queue.count; i++) {
        const pv_assembly *other = self->queue.items[i];
        if (other != message && other->header.live && other->sender == message->sender &&
            now_s >= other->began_s + PV_JITTER_S)
            patience_s = PV_SPAN_S + PV_JITTER_S;
    }
    return now_s - message->heard_s >= patience_s;
}

static void play(pv_receiver *self, double now_s, bool closing) {
    for (pv_list *changed = &self->assembler.changed; changed->count; pv_unhold(changed, changed->items[0])) {
        pv_assembly *message = changed->items[0];
        if (pv_is_pending(message)) pv_hold(&self->queue, message);
        if (message->ended && !message->pieces.count) pv_unhold(&self->queue, message); /* it has joined another */
    }
    while (self->queue.count) {
        pv_assembly *first = self->queue.items[0];
        const bool hurried = is_full(self);
        pv_assembly_release(first, hurried ? INFINITY : now_s, hurried ? 0 : self->wait_s);
        if (!(closing || first->ended || is_full(self) || is_quiet(self, first, now_s))) return;
        pv_assembly_close(first);
        pv_unhold(&self->queue, first);
    }
}

static void take_fault(pv_receiver *self, uint64_t sender, const pv_found *fault) {
    pv_listener *listener = self->assembler.listener;
    if (!fault->only_prose) pv_note_fault(&self->faults, fault->error);
    if (!pv_assemble_fault(&self->assembler, sender, fault, self->now_s))
        pv_report(listener, (pv_gap){PV_FAULT, .error = fault->error});
}

static void take(void *owner, const pv_found *found) {
    const input *from = owner;
    pv_receiver *self = from->receiver;
    pv_listener *listener = self->assembler.listener;
    if (found->error == PV_NO_MEMORY || found->error == PV_LIMIT_EXCEEDED) listener->error = found->error;
    if (listener->error || (found->only_prose && !from->is_file)) return;
    if (found->error) {
        take_fault(self, from->sender, found);
    } else if (!pv_assemble(&self->assembler, from->sender, found, self->now_s)) {
        take_fault(self, from->sender, &(pv_found){.error = PV_DAMAGED});
    } else if (found->header.row) {
        self->faults.lacks_speech = true;
    }
    play(self, -INFINITY, false);
}

static void free_input(void *item) {
    pv_finder_free(&((input *)item)->finder);
    free(item);
}

/* Return NULL if there is no memory. */
static input *input_of(pv_receiver *self, const char *name) {
    const uint64_t sender =
        name ? pv_big_endian(pv_digest_of((pv_bytes){(const uint8_t *)name, strlen(name)}, PV_NO_BYTES).bytes, 8)
             : NO_SENDER;
    int at = self->finders.count - 1;
    while (at >= 0 && ((input *)self->finders.items[at])->sender != sender) at--;
    input *found = at >= 0 ? self->finders.items[at] : calloc(1, sizeof *found);
    if (at >= 0) {
        pv_delete(&self->finders, at, 1);
    } else if (found) {
        found->receiver = self;
        found->sender = sender;
        pv_finder_start(&found->finder, &self->assembler.listener->models, (pv_sink){take, found});
    }
    if (self->finders.count == MOST_SENDERS) {
        free_input(self->finders.items[0]);
        pv_delete(&self->finders, 0, 1);
    }
    if (found && pv_insert(&self->finders, self->finders.count, found)) return found;
    free(found);
    self->assembler.listener->error = PV_NO_MEMORY;
    return NULL;
}

void pv_receiver_free(pv_receiver *self) {
    pv_list_free(&self->finders, free_input);
    pv_list_free(&self->queue, pv_assembly_let_go);
    pv_assembler_free(&self->assembler);
}

void pv_receiver_push(pv_receiver *self, pv_bytes data, const char *sender, double now_s) {
    input *from = input_of(self, sender);
    self->now_s = now_s;
    pv_note_input(&self->faults, data);
    if (from) pv_finder_push(&from->finder, data);
}

void pv_receiver_end(pv_receiver *self, const char *sender, double now_s) {
    input *from = input_of(self, sender);
    self->now_s = now_s;
    if (from) pv_finder_end(&from->finder);
}

void pv_receiver_advance(pv_receiver *self, double now_s) {
    self->now_s = now_s;
    if (!isinf(self->wait_s)) pv_assembler_settle(&self->assembler, now_s);
    play(self, now_s, false);
}

void pv_receiver_flush(pv_receiver *self) {
    for (int i = 0; i < self->finders.count; i++) {
        input *from = self->finders.items[i];
        from->is_file = from->sender == NO_SENDER;
        pv_finder_end(&from->finder);
    }
    pv_assembler_settle(&self->assembler, INFINITY);
    play(self, self->now_s, true);
}
