#include "receive/assembly.h"

#include <stdlib.h>

enum { REMEMBERED_PACKETS = 512 }; /* of those that have been played, to know repeats and to restore late parts */

void pv_report(pv_listener *listener, pv_gap gap) {
    listener->broken_off |= gap.kind != PV_FAULT;
    if (!pv_add_gap(&listener->gaps, gap)) listener->error = PV_NO_MEMORY;
}

void *pv_assembly_create(size_t size, const pv_assembly_kind *kind, pv_listener *listener, uint64_t sender,
                         const pv_header *header, double now_s) {
    pv_assembly *self = calloc(1, size);
    if (self) *self = (pv_assembly){kind, listener, sender, *header, now_s, now_s, now_s, .holders = 1};
    if (!self) listener->error = PV_NO_MEMORY;
    return self;
}

void pv_assembly_let_go(void *assembly) {
    pv_assembly *self = assembly;
    if (!self || --self->holders) return;
    self->kind->free(self);
    pv_list_free(&self->pieces, free);
    pv_list_free(&self->kept, free);
    free(self->progress);
    free(self);
}

pv_piece *pv_piece_create(pv_listener *listener, const pv_header *header, pv_bytes data, int64_t position,
                          double now_s) {
    pv_piece *piece = malloc(sizeof *piece + data.size);
    if (!piece) {
        listener->error = PV_NO_MEMORY;
        return NULL;
    }
    *piece = (pv_piece){.position = position, .length = 1, .came_s = now_s, .header = *header};
    memcpy(piece->data, data.data, data.size);
    return piece;
}

int pv_bisect(const pv_list *pieces, int64_t position) {
    int low = 0;
    for (int high = pieces->count; low < high;) {
        const int middle = (low + high) / 2;
        if (((const pv_piece *)pieces->items[middle])->position < position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

pv_piece *pv_find_piece(const pv_assembly *self, int64_t position) {
    const int at = pv_bisect(&self->pieces, position);
    return at < self->pieces.count && pv_piece_at(self, at)->position == position ? pv_piece_at(self, at) : NULL;
}

bool pv_place_piece(pv_assembly *self, pv_piece *piece) {
    if (!pv_insert(&self->pieces, pv_bisect(&self->pieces, piece->position), piece)) {
        self->listener->error = PV_NO_MEMORY;
        free(piece);
        return false;
    }
    self->cost_bytes += pv_piece_cost(piece);
    if (piece->position >= self->next && !self->ended) self->held_bytes += pv_piece_cost(piece);
    return true;
}

bool pv_is_pending(const pv_assembly *self) {
    return self->held_bytes || self->has_late || !(self->ended || self->end_gap.kind);
}

/* Keep memory flat in a message of hours. */
static void forget_played(pv_assembly *self) {
    const int played = pv_bisect(&self->pieces, self->next);
    if (played <= 2 * REMEMBERED_PACKETS || self->listener->keeps_packets) return;
    for (int i = 0; i < played - REMEMBERED_PACKETS; i++) {
        self->cost_bytes -= pv_piece_cost(pv_piece_at(self, i));
        free(pv_piece_at(self, i));
    }
    pv_delete(&self->pieces, 0, played - REMEMBERED_PACKETS);
}

void pv_assembly_release(pv_assembly *self, double now_s, double wait_s) {
    for (int at; !self->ended && (at = pv_bisect(&self->pieces, self->next)) < self->pieces.count;) {
        const pv_piece *piece = pv_piece_at(self, at);
        if (piece->position > self->next && (isinf(wait_s) || now_s < self->kind->due_s(self, piece, wait_s))) break;
        if (self->end_gap.kind) pv_withdraw_gap(&self->listener->gaps, self->end_gap);
        self->kind->play(self, piece);
        self->next = piece->position + piece->length;
        self->ended = piece->header.last;
        self->end_gap.kind = PV_NO_GAP;
        self->held_bytes = self->ended ? 0 : self->held_bytes - pv_piece_cost(piece);
    }
    forget_played(self);
}

void pv_assembly_close(pv_assembly *self) {
    if (self->has_late) self->kind->release_late(self);
    pv_assembly_release(self, INFINITY, 0);
    if (self->ended || self->end_gap.kind) return;
    self->end_gap = self->kind->missing_end(self);
    pv_report(self->listener, self->end_gap);
}
