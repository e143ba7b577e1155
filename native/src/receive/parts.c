#include "receive/parts.h"

#include "packet/repair.h"

#include <stdlib.h>

#define LIVE_WAIT_S 0.1

enum {
    MOST_LATE_PARTS = 2 * PV_GROUP_PARTS, /* by which a part may have been passed and still be played */
    MOST_FAULTS = 1024,
    MOST_REPAIRS = 8 * PV_MAX_PARITY /* that are kept for one group's indices */
};

/* What came in place of a part. */
typedef struct {
    int index, error;
} fault;

typedef struct {
    pv_assembly base;
    pv_buffer faults;
    pv_list repairs; /* pieces, at the positions that `group_position` gives */
    pv_buffer late;  /* indices */
    int count;       /* of the parts that have come or been restored */
    int last_index;  /* -1 until it is known */
    int repeated;    /* how many of the first parts came a second time */
} parts;

static pv_part part_of(const pv_piece *piece) {
    return piece ? (pv_part){piece->header.start_ticks, pv_piece_payload(piece), piece->header.last} : (pv_part){0};
}

/* ---- Playing ---- */

static bool is_complete(const pv_assembly *base) {
    const parts *self = (const parts *)base;
    return self->count && self->count - 1 == self->last_index;
}

static double due_s(const pv_assembly *base, const pv_piece *piece, double wait_s) {
    return piece->came_s + (base->header.live && wait_s > LIVE_WAIT_S ? LIVE_WAIT_S : wait_s);
}

static pv_gap gap_until(const pv_assembly *base, pv_gap_kind kind, int64_t stop) {
    const pv_buffer *faults = &((const parts *)base)->faults;
    pv_gap gap = {kind, base->next, stop, base->header.message_id, PV_OK};
    for (size_t i = 0; i < faults->size / sizeof(fault) && !gap.error; i++) {
        const fault each = ((const fault *)faults->data)[i];
        if (each.index >= base->next && each.index < stop) gap.error = each.error;
    }
    return gap;
}

static pv_gap missing_end(const pv_assembly *base) { return gap_until(base, PV_LOST_END, INT32_MAX); }

static void give(pv_assembly *base, const pv_piece *piece, bool follows, bool late) {
    base->listener->play(base->listener, &(pv_payload){base, &piece->header, pv_piece_payload(piece),
                                                       piece->header.start_ticks, .follows = follows, .late = late});
}

/* Whether the message's id is one that its parts can have, given the first and a hash of all. */
static bool has_id(const pv_assembly *base, pv_bytes first_payload, pv_sha256 hash) {
    const int id = base->header.message_id;
    return id == pv_message_id_finish(hash) || id == pv_message_id_of(first_payload);
}

static void play(pv_assembly *base, const pv_piece *piece) {
    if (piece->position > base->next) pv_report(base->listener, gap_until(base, PV_LOST_PARTS, piece->position));
    give(base, piece, piece->position && piece->position == base->next, false);
    if (piece->header.kind != PV_PART || !piece->header.last || base->header.live ||
        base->pieces.count != piece->position + 1)
        return;
    pv_sha256 hash = pv_sha256_start();
    for (int i = 0; i < base->pieces.count; i++)
        pv_message_id_add(&hash, pv_piece_at(base, i)->header.start_ticks, pv_piece_payload(pv_piece_at(base, i)));
    if (!has_id(base, pv_piece_payload(pv_piece_at(base, 0)), hash))
        pv_report(base->listener, (pv_gap){PV_MIXED_PARTS, .message_id = base->header.message_id});
}

static void release_late(pv_assembly *base) {
    parts *self = (parts *)base;
    for (size_t i = 0; i < self->late.size / sizeof(int); i++) {
        const pv_piece *piece = pv_find_piece(base, ((const int *)self->late.data)[i]);
        if (piece) give(base, piece, false, true);
    }
    self->late.size = 0;
    base->has_late = false;
}

static void free_parts(pv_assembly *base) {
    pv_list_free(&((parts *)base)->repairs, free);
    pv_buffer_free(&((parts *)base)->late);
    pv_buffer_free(&((parts *)base)->faults);
}

pv_assembly *pv_parts_create(pv_listener *listener, uint64_t sender, const pv_header *header, double now_s) {
    static const pv_assembly_kind KIND = {false, is_complete, due_s, play, missing_end, release_late, free_parts};
    parts *self = pv_assembly_create(sizeof *self, &KIND, listener, sender, header, now_s);
    if (self) self->last_index = -1;
    return (pv_assembly *)self;
}

/* ---- Adding ---- */

/* `header` says which part it is. A restored part has no arrivals. */
static void add_part(parts *self, pv_header header, pv_bytes payload, uint32_t arrivals, double now_s) {
    pv_assembly *base = &self->base;
    header.body_start = 0;
    header.body_size = (int)payload.size;
    pv_piece *piece = pv_piece_create(base->listener, &header, payload, header.number, now_s);
    if (!piece || !pv_place_piece(base, piece)) return;
    piece->arrivals = arrivals;
    self->count++;
    if (header.last) self->last_index = header.number;
    if (header.number >= base->next || header.number < base->next - MOST_LATE_PARTS || header.live) return;
    base->has_late = true;
    if (!pv_append(&self->late, &header.number, sizeof(int))) base->listener->error = PV_NO_MEMORY;
}

/* Repair packets over the same parts, with the same code and length, share a position. */
static int64_t group_position(const pv_header *header) {
    return (int64_t)header->number << 32 | (int64_t)header->covered << 25 | pv_parity_count_of(header) << 17 |
           header->body_size;
}

/* Restore what a group's repair packets can. They are `count` of the list from `first`. */
static void restore(parts *self, int first, int count, double now_s) {
    pv_assembly *base = &self->base;
    const pv_header group = ((const pv_piece *)self->repairs.items[first])->header;
    const int parity_count = pv_parity_count_of(&group);
    const uint8_t *parity[PV_MAX_PARITY] = {0};
    pv_part all[PV_GROUP_PARTS] = {0};
    for (int i = first; i < first + count; i++) {
        const pv_piece *repair = self->repairs.items[i];
        parity[repair->header.row - parity_count] = pv_piece_payload(repair).data;
    }
    for (int i = 0; i < group.covered; i++) all[i] = part_of(pv_find_piece(base, group.number + i));
    pv_buffer work = {0};
    int restored = pv_restore(all, group.covered, parity, parity_count, group.body_size, &work);
    if (restored < 0) base->listener->error = restored;
    if (restored > 0 && group.number == 0 && all[group.covered - 1].last) {
        pv_sha256 hash = pv_sha256_start();
        for (int i = 0; i < group.covered; i++) pv_message_id_add(&hash, all[i].start_ticks, all[i].payload);
        if (!has_id(base, all[0].payload, hash)) restored = 0; /* the packets are of two messages */
    }
    for (int i = 0; restored > 0 && i < group.covered; i++) {
        const pv_header header = {PV_PART,
                                  .version = group.version,
                                  .model_id = group.model_id,
                                  .message_id = group.message_id,
                                  .number = group.number + i,
                                  .start_ticks = all[i].start_ticks,
                                  .last = all[i].last};
        if (!pv_find_piece(base, header.number)) add_part(self, header, all[i].payload, 0, now_s);
    }
    pv_buffer_free(&work);
}

/* Where the repair packets of the groups that begin at an index, or later, begin in their list. */
static int repairs_from(const parts *self, int64_t index) {
    return pv_bisect(&self->repairs, index * (INT64_C(1) << 32));
}

static void forget_old_repairs(parts *self) {
    const int old = repairs_from(self, self->base.next - MOST_LATE_PARTS - PV_GROUP_PARTS);
    for (int i = 0; i < old; i++) {
        self->base.cost_bytes -= pv_piece_cost(self->repairs.items[i]);
        free(self->repairs.items[i]);
    }
    pv_delete(&self->repairs, 0, old);
}

/* Each of these two returns whether the packet is new. */
static bool add_repair(parts *self, const pv_found *packet, double now_s) {
    const pv_header *header = &packet->header;
    const int64_t position = group_position(header);
    forget_old_repairs(self);
    if (!pv_parity_count_of(header) ||
        repairs_from(self, header->number + 1) - repairs_from(self, header->number) >= MOST_REPAIRS)
        return false;
    const int end = pv_bisect(&self->repairs, position + 1);
    for (int i = pv_bisect(&self->repairs, position); i < end; i++)
        if (((const pv_piece *)self->repairs.items[i])->header.row == header->row) return false;
    pv_piece *repair = pv_piece_create(self->base.listener, header, packet->data, position, now_s);
    if (!repair || !pv_insert(&self->repairs, end, repair)) {
        self->base.listener->error = PV_NO_MEMORY;
        free(repair);
        return false;
    }
    self->base.cost_bytes += pv_piece_cost(repair);
    return true;
}

static bool add_speech(parts *self, const pv_found *packet, double now_s) {
    pv_header header = packet->header;
    const uint32_t arrival = header.kind == PV_REPAIR ? 2u << header.copy % 31 : 1;
    pv_piece *known = pv_find_piece(&self->base, header.number);
    if (known) {
        const bool is_new = !(known->arrivals & arrival);
        self->repeated += header.number == self->repeated;
        known->arrivals |= arrival;
        return is_new;
    }
    if (header.kind == PV_REPAIR) header.kind = PV_WHOLE, header.last = true;
    add_part(self, header, pv_body(&header, packet->data.data), arrival, now_s);
    return true;
}

/* Repair packets are sent after the parts. */
static void keep(pv_assembly *base, const pv_header *header, pv_bytes packet) {
    if (!base->listener->keeps_packets) return;
    const int64_t place =
        header->kind != PV_REPAIR ? header->number : (header->number + INT64_C(1)) << 32 | (header->row + header->copy);
    pv_piece *piece = pv_piece_create(base->listener, header, packet, place, 0);
    if (piece && pv_insert(&base->kept, pv_bisect(&base->kept, place + 1), piece)) return;
    base->listener->error = PV_NO_MEMORY;
    free(piece);
}

void pv_parts_add(pv_assembly *base, const pv_found *packet, double now_s) {
    parts *self = (parts *)base;
    const int index = packet->header.number, group = index - index % PV_GROUP_PARTS;
    if (index < base->next - MOST_LATE_PARTS - PV_GROUP_PARTS) return;
    if (!(packet->header.row ? add_repair : add_speech)(self, packet, now_s)) return;
    keep(base, &packet->header, packet->data);
    base->heard_s = fmax(base->heard_s, now_s);
    for (int first = repairs_from(self, group), end; first < repairs_from(self, group + 1); first = end) {
        end = pv_bisect(&self->repairs, ((const pv_piece *)self->repairs.items[first])->position + 1);
        restore(self, first, end - first, now_s);
    }
}

void pv_parts_add_fault(pv_assembly *base, const pv_found *found) {
    pv_buffer *faults = &((parts *)base)->faults;
    const fault new = {found->header.number, found->error};
    if (faults->size < MOST_FAULTS * sizeof new && !pv_append(faults, &new, sizeof new))
        base->listener->error = PV_NO_MEMORY;
}

/* ---- Telling apart two messages with one id ---- */

/* Parsing is slow, so lengths are compared only once a repeat hints at a second message. */
static bool joins(const parts *self, const pv_header *before, pv_bytes payload, const pv_header *after) {
    const int ticks = after->start_ticks - before->start_ticks;
    pv_extent extent;
    if (self->repeated && pv_measure(&self->base.listener->models, before, payload, &extent))
        return ticks == extent.ticks;
    return ticks >= 0;
}

bool pv_parts_accept(const pv_assembly *base, const pv_found *packet) {
    const parts *self = (const parts *)base;
    const pv_header *header = &packet->header;
    const pv_bytes payload = pv_body(header, packet->data.data);
    if (header->kind == PV_WHOLE || header->kind == PV_REPAIR) return true;
    const pv_piece *same = pv_find_piece(base, header->number);
    if (same)
        return same->header.start_ticks == header->start_ticks && same->header.last == header->last &&
               pv_equal(pv_piece_payload(same), payload);
    if (self->last_index >= 0 && header->number > self->last_index) return false;
    if (header->last && pv_bisect(&base->pieces, header->number) < base->pieces.count) return false;
    const pv_piece *before = pv_find_piece(base, header->number - 1), *after = pv_find_piece(base, header->number + 1);
    return header->live || ((!before || joins(self, &before->header, pv_piece_payload(before), header)) &&
                            (!after || joins(self, header, payload, &after->header)));
}

pv_assembly *pv_parts_twin(const pv_assembly *base, const pv_header *header, double now_s) {
    pv_assembly *twin = pv_parts_create(base->listener, base->sender, header, now_s);
    const int shared = pv_bisect(&base->pieces, pv_min(((const parts *)base)->repeated, header->number));
    for (int i = 0; twin && i < shared; i++) {
        const pv_piece *piece = pv_piece_at(base, i);
        if (!piece->arrivals || piece->header.last) continue;
        add_part((parts *)twin, piece->header, pv_piece_payload(piece), 1, now_s);
        const int at = pv_bisect(&base->kept, piece->position);
        if (at < base->kept.count)
            keep(twin, &((pv_piece *)base->kept.items[at])->header, pv_piece_packet(base->kept.items[at]));
    }
    return twin;
}
