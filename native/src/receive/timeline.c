#include "receive/timeline.h"

#include <stdlib.h>

#define TICK_S 0.01
#define PAUSE_S 1.0
#define LONGEST_ELAPSED_S 1e9

enum {
    WRAP = PV_TIME_WRAP_TICKS,
    NO_ID = -1,
    DISORDER_TICKS = 300, /* a packet from further back may fit a hole by chance, and be of another stream */
    MOST_UNTIMELY = 400, /* ticks by which coming at the wrong time counts against a packet, since a link may be slow */
    MOST_JOINING = 64,   /* packets: a longer run is a stream of its own */
    YOUNG_PACKETS = 8,
    ECHO_PACKETS = 3,      /* that a stream may gain before a repeat of its opening is taken for a repeat and no more */
    MOST_INTERRUPTIONS = 4 /* that the late packets of the stream before it explain */
};

typedef struct {
    pv_assembly base;
    int stream_id;
    bool is_fixed; /* some of it has been played, so it joins no earlier stream */
    bool silent;   /* of the piece that came first, as are the next two */
    int64_t first_start;
    int first_length;
    int64_t ticks;     /* that its pieces cover */
    int64_t cursor;    /* the end of the piece that came last */
    double played_s;   /* when the piece that was released last came */
    pv_assembly *echo; /* repeats of its opening silence, which may be a new stream's */
    int echo_until;    /* the number of its own pieces at which they are forgotten */
    int interruptions;
    bool other_has_hole; /* the stream that interrupts it lacks a packet, which this one may have taken */
    bool was_guessed, told_mixed;
} timeline;

static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }
static int64_t wrapped(int64_t ticks) { return (ticks % WRAP + WRAP) % WRAP; }

static const pv_piece *last_piece(const timeline *self) {
    return pv_piece_at(&self->base, self->base.pieces.count - 1);
}
static int64_t start_of(const timeline *self) { return pv_piece_at(&self->base, 0)->position; }
static int64_t end_of(const timeline *self) { return last_piece(self)->position + last_piece(self)->length; }
static bool has_last(const timeline *self) { return last_piece(self)->header.last; }
static bool has_id(const timeline *self) { return self->stream_id != NO_ID; }

/* Whether it is a stream's first packet and nothing more. */
static bool is_first(const timeline *self) { return self->base.pieces.count == 1 && !start_of(self) && has_id(self); }

/* ---- Playing ---- */

static bool is_complete(const pv_assembly *base) {
    const timeline *self = (const timeline *)base;
    return base->pieces.count && has_last(self) && self->ticks == end_of(self);
}

/* A packet waits until it would be playing in an unbroken stream, and no longer than one span. */
static double due_s(const pv_assembly *base, const pv_piece *piece, double wait_s) {
    const timeline *self = (const timeline *)base;
    (void)wait_s;
    if (!self->is_fixed && (double)piece->position * TICK_S > PV_SPAN_S)
        return piece->came_s + PV_JITTER_S; /* joined late */
    const double expected_s = self->played_s + (double)(piece->position + piece->length - base->next) * TICK_S;
    return fmin(fmax(expected_s, piece->came_s), piece->came_s + PV_SPAN_S) + PV_JITTER_S;
}

static void give(pv_assembly *base, const pv_piece *piece, int64_t start, int64_t reached, bool follows) {
    if (start > reached) pv_report(base->listener, (pv_gap){PV_LOST_LIVE, .from = reached, .to = start});
    base->listener->play(base->listener, &(pv_payload){base, &piece->header, pv_piece_payload(piece), start,
                                                       follows && start == reached, .is_copy = start < piece->position,
                                                       .lost_ticks = start - reached});
}

static void play(pv_assembly *base, const pv_piece *piece) {
    timeline *self = (timeline *)base;
    const int64_t position = piece->position, copy_start = position - piece->copy_ticks;
    int64_t reached = base->next;
    /* Where a stream has lost a packet, one of another stream's can fit by chance. */
    const bool has_loss = self->ticks < end_of(self) || self->other_has_hole;
    const bool may_be_mixed = self->was_guessed || (self->interruptions > MOST_INTERRUPTIONS && has_loss);
    if (may_be_mixed && !self->told_mixed) pv_report(base->listener, (pv_gap){.kind = PV_MIXED_STREAMS});
    self->told_mixed |= may_be_mixed;
    /* If more than one packet is lost at its start, the stream was joined late. */
    if (!base->next && (double)position > fmax(PV_SPAN_S / TICK_S + 1, 4.0 * piece->length / 3)) {
        pv_report(base->listener, (pv_gap){PV_JOINED_LATE, .to = position});
        reached = position;
    }
    const bool plays_copy = copy_start < position && copy_start >= reached;
    if (plays_copy) give(base, piece, copy_start, reached, base->next > 0);
    give(base, piece, position, plays_copy ? position : reached, plays_copy || base->next > 0);
    self->played_s = piece->came_s;
    self->is_fixed = true;
}

static pv_gap missing_end(const pv_assembly *base) { return (pv_gap){PV_LOST_LIVE_END, .from = base->next}; }

static void free_timeline(pv_assembly *base) { pv_assembly_let_go(((timeline *)base)->echo); }

pv_assembly *pv_timeline_create(pv_listener *listener, uint64_t sender, const pv_found *packet, pv_extent extent,
                                double now_s) {
    static const pv_assembly_kind KIND = {true, is_complete, due_s, play, missing_end, NULL, free_timeline};
    const pv_header *header = &packet->header;
    const bool is_part = header->kind == PV_PART;
    const int start = header->start_ticks || is_part ? header->start_ticks : WRAP; /* a stream begins with a part */
    timeline *self = pv_assembly_create(sizeof *self, &KIND, listener, sender, header, now_s);
    pv_piece *piece = self ? pv_piece_create(listener, header, packet->data, start, now_s) : NULL;
    if (!piece || !pv_place_piece(&self->base, piece)) {
        pv_assembly_let_go(self);
        return NULL;
    }
    piece->length = extent.ticks;
    piece->copy_ticks = extent.copy_ticks;
    *self = (timeline){self->base,
                       is_part ? header->message_id : NO_ID,
                       .silent = extent.silent,
                       .first_start = start,
                       .first_length = extent.ticks,
                       .ticks = extent.ticks,
                       .cursor = start + extent.ticks,
                       .played_s = now_s};
    return &self->base;
}

/* ---- Joining ---- */

/* The least ticks between two streams' pieces. It is negative if they cannot be of one stream. */
static int64_t apart(const timeline *self, const timeline *later, int64_t shift) {
    if ((has_id(self) && start_of(later) + shift < 0) || (has_id(later) && start_of(self) - shift < 0)) return -1;
    const int64_t beyond = end_of(later) + shift - end_of(self);
    if ((has_last(self) && beyond > 0) || (has_last(later) && beyond < 0)) return -1;
    int64_t least = INT64_MAX;
    for (int i = 0; i < later->base.pieces.count; i++) {
        const pv_piece *piece = pv_piece_at(&later->base, i);
        const int64_t start = piece->position + shift;
        const int after = pv_bisect(&self->base.pieces, start + 1);
        const pv_piece *before = after ? pv_piece_at(&self->base, after - 1) : NULL;
        if (before) least = smaller(least, start - before->position - before->length);
        if (after < self->base.pieces.count)
            least = smaller(least, pv_piece_at(&self->base, after)->position - start - piece->length);
    }
    return least;
}

static int64_t elapsed_ticks(const timeline *self, const timeline *later) {
    return llrint(fmax(-LONGEST_ELAPSED_S, fmin(later->base.began_s - self->base.heard_s, LONGEST_ELAPSED_S)) / TICK_S);
}

/* Where the clock says that the later stream's first piece begins. */
static int64_t expected_start(const timeline *self, const timeline *later) {
    return self->cursor + elapsed_ticks(self, later) - later->first_length;
}

static int64_t distance_at(const timeline *self, const timeline *later, int64_t shift, int64_t space) {
    const int64_t start = later->first_start + shift;
    if (space < 0) return PV_NO_JOIN;
    /* It is more likely a new stream's first packet, which the next will show. */
    if (is_first(later) && (has_last(self) || self->base.pieces.count > YOUNG_PACKETS))
        return self->is_fixed && (!has_id(self) || later->silent) ? PV_NO_JOIN : 1;
    const int64_t behind = self->cursor > start ? self->cursor - start : 0;
    if ((has_id(self) && has_id(later)) || (!space && behind <= DISORDER_TICKS)) return 0;
    const int64_t distance = space + behind / 4, untimely = 2 * llabs(start - expected_start(self, later));
    const bool has_paused = (double)elapsed_ticks(self, later) * TICK_S > PAUSE_S; /* so the clock tells something */
    return 1 + (has_paused ? smaller(distance + smaller(untimely, MOST_UNTIMELY), untimely) : distance);
}

static pv_join join_at(const timeline *self, const timeline *later, int64_t shift) {
    const int64_t space = apart(self, later, shift);
    return (pv_join){distance_at(self, later, shift, space), space, shift};
}

static bool is_before(pv_join a, pv_join b) {
    return a.distance != b.distance ? a.distance < b.distance
           : a.apart != b.apart     ? a.apart < b.apart
                                    : a.shift < b.shift;
}

pv_join pv_timeline_join(const pv_assembly *stream, const pv_assembly *other) {
    const timeline *self = (const timeline *)stream, *later = (const timeline *)other;
    pv_join best = {.distance = PV_NO_JOIN};
    if (later->is_fixed || other->pieces.count > MOST_JOINING || stream->header.version != other->header.version ||
        stream->header.model_id != other->header.model_id)
        return best;
    if (has_id(self) && has_id(later)) return self->stream_id == later->stream_id ? join_at(self, later, 0) : best;

    /* The readings of its time that are near the last packet's, or that the clock suggests. */
    const int64_t nearest = llrint((double)(self->cursor - later->first_start) / WRAP);
    const int64_t timely = llrint((double)(expected_start(self, later) - later->first_start) / WRAP);
    const int64_t wraps[] = {nearest - 1, nearest, nearest + 1, timely};
    for (int i = 0; i < PV_LENGTH(wraps); i++) {
        const pv_join join = join_at(self, later, WRAP * wraps[i]);
        if (is_before(join, best)) best = join;
    }
    return best;
}

int64_t pv_restart_distance(const pv_assembly *stream) { return 200 + 4 * start_of((const timeline *)stream); }

void pv_timeline_absorb(pv_assembly *stream, pv_assembly *other, int64_t shift) {
    timeline *self = (timeline *)stream;
    const timeline *later = (const timeline *)other;
    const int64_t own = has_id(later) ? -shift : WRAP * (start_of(later) + shift < 0);
    for (int i = 0; own && i < stream->pieces.count; i++) pv_piece_at(stream, i)->position += own;
    self->first_start += own;
    if (stream->next) stream->next += own;
    for (int i = 0; i < other->pieces.count; i++) {
        pv_piece_at(other, i)->position += shift + own;
        pv_place_piece(stream, pv_piece_at(other, i));
    }
    stream->heard_s = fmax(stream->heard_s, other->heard_s);
    if (!has_id(self)) self->stream_id = later->stream_id;
    self->ticks += later->ticks;
    self->was_guessed |= later->was_guessed;
    self->cursor = later->cursor + shift + own;
    other->pieces.count = 0;
    other->cost_bytes = other->held_bytes = 0;
    other->ended = true;
}

void pv_timeline_guess(pv_assembly *stream) { ((timeline *)stream)->was_guessed = true; }

void pv_timeline_interrupt(pv_assembly *stream, const pv_assembly *other) {
    timeline *self = (timeline *)stream;
    const timeline *rival = (const timeline *)other;
    if (!other->pieces.count || !has_id(self) || !has_id(rival)) return;
    self->interruptions++;
    self->other_has_hole |= rival->ticks < end_of(rival);
}

/* ---- Repeats ---- */

static bool fits(const pv_assembly *stream, const pv_assembly *later) {
    return !pv_timeline_join(stream, later).distance;
}

/* Silence can be the same again one wrap later. */
static bool repeats(const timeline *self, const timeline *new) {
    const pv_piece *packet = pv_piece_at(&new->base, 0);
    if (new->silent && !has_last(self) && !wrapped(packet->position - end_of(self)) && !has_id(new)) return false;
    for (int i = 0; i < self->base.pieces.count;) {
        const pv_piece *known = pv_piece_at(&self->base, i);
        const int64_t ahead = wrapped(packet->position - known->position);
        if (!ahead && pv_equal(pv_piece_packet(known), pv_piece_packet(packet))) return true;
        i = pv_bisect(&self->base.pieces, known->position + (ahead ? ahead : WRAP));
    }
    return false;
}

/* Streams that open with silence open alike, so a repeat of this one's opening may be another's. */
bool pv_timeline_take_repeat(pv_assembly *stream, pv_assembly *packet) {
    timeline *self = (timeline *)stream;
    const timeline *repeat = (const timeline *)packet;
    if (!repeats(self, repeat)) return false;
    self->echo_until = stream->pieces.count + ECHO_PACKETS;
    if (!repeat->silent || has_last(repeat)) return true;
    if (is_first(repeat)) {
        pv_assembly_let_go(self->echo);
        self->echo = packet;
        packet->holders++;
    } else if (self->echo && fits(self->echo, packet)) {
        pv_timeline_absorb(self->echo, packet, 0);
    }
    return true;
}

pv_assembly *pv_timeline_after_echo(pv_assembly *stream, pv_assembly *packet) {
    timeline *self = (timeline *)stream;
    pv_assembly *echo = self->echo;
    if (!echo || stream->pieces.count > self->echo_until || !fits(echo, packet)) return packet;
    self->echo = NULL;
    pv_timeline_absorb(echo, packet, 0);
    pv_assembly_let_go(packet);
    return echo;
}
