#include "receive/assemble.h"

#include "receive/joins.h"
#include "receive/parts.h"

#define REPEAT_S 300.0 /* longer than a mesh takes to echo a packet, shorter than a repeated alert's period */
#define UNFINISHED_S (24 * 3600.0) /* for which a message that lacks packets is kept after its last new one */
#define BURST_S 45.0               /* a repeat that follows another so closely is of the same sending */

typedef struct {
    uint64_t sender;
    double since_s;
} doubt;

static int index_in(const pv_list *list, const pv_assembly *message) {
    int i = list->count - 1;
    while (i >= 0 && list->items[i] != message) i--;
    return i;
}

static void append(pv_list *list, pv_assembly *message) {
    if (pv_insert(list, list->count, message)) {
        message->holders++;
    } else {
        message->listener->error = PV_NO_MEMORY;
    }
}

void pv_hold(pv_list *list, pv_assembly *message) {
    if (index_in(list, message) < 0) append(list, message);
}

void pv_unhold(pv_list *list, pv_assembly *message) {
    const int at = index_in(list, message);
    if (at < 0) return;
    pv_delete(list, at, 1);
    pv_assembly_let_go(message);
}

void pv_assembler_free(pv_assembler *self) {
    pv_list_free(&self->known, pv_assembly_let_go);
    pv_list_free(&self->changed, pv_assembly_let_go);
    pv_list_free(&self->all, pv_assembly_let_go);
    pv_buffer_free(&self->unsure);
}

/* ---- Remembering ---- */

static pv_alike with_key(const pv_assembler *self, uint64_t key) {
    pv_alike found = {0};
    for (int i = 0; i < self->known.count && found.count < PV_LENGTH(found.at); i++)
        if (((pv_assembly *)self->known.items[i])->key == key) found.at[found.count++] = self->known.items[i];
    return found;
}

static pv_alike remembered(pv_assembler *self, uint64_t key, double now_s) {
    const pv_alike all = with_key(self, key);
    for (int i = 0; i < all.count; i++) {
        pv_assembly *message = all.at[i];
        const double age_s = message->kind->is_complete(message) ? REPEAT_S : UNFINISHED_S;
        if (now_s - message->heard_s > age_s && now_s > message->kept_until_s) pv_unhold(&self->known, message);
    }
    return with_key(self, key);
}

/* Forget the message that has been quiet longest while there are too many, of one key or in all. */
static void forget_surplus(pv_assembler *self, uint64_t key) {
    for (;;) {
        pv_assembly *quietest = NULL, *quietest_alike = NULL;
        size_t bytes = 0;
        int count = 0;
        for (int i = 0; i < self->known.count; i++) {
            pv_assembly *message = self->known.items[i];
            bytes += message->cost_bytes;
            count += message->key == key;
            if (!quietest || message->turn < quietest->turn) quietest = message;
            if (message->key == key && (!quietest_alike || message->turn < quietest_alike->turn))
                quietest_alike = message;
        }
        const bool is_full = self->known.count > PV_MOST_MESSAGES || (bytes > PV_MOST_BYTES && self->known.count > 1);
        if (count <= PV_MOST_ALIKE && !is_full) return;
        pv_unhold(&self->known, count > PV_MOST_ALIKE ? quietest_alike : quietest);
    }
}

static void note_change(pv_assembler *self, uint64_t key, pv_assembly *message) {
    message->key = key;
    message->turn = ++self->turns;
    if (index_in(&self->known, message) < 0) {
        message->first_turn = message->turn;
        append(&self->known, message);
        if (self->listener->keeps_packets) append(&self->all, message);
    }
    pv_hold(&self->changed, message);
    forget_surplus(self, key);
}

/* ---- Messages whose packets are counted ---- */

/* A whole message is known by its payload, and parts by their id. */
static uint64_t key_of(uint64_t sender, const pv_header *header, pv_bytes payload) {
    const bool is_whole = header->kind == PV_WHOLE || (header->kind == PV_REPAIR && !header->row);
    const uint64_t fields[] = {sender,   (uint64_t)header->version,   (uint64_t)header->model_id, header->live,
                               is_whole, (uint64_t)header->message_id};
    const pv_bytes name = {(const uint8_t *)fields, sizeof fields};
    return pv_big_endian(pv_digest_of(name, is_whole ? payload : PV_NO_BYTES).bytes, 8);
}

static void assemble_counted(pv_assembler *self, uint64_t sender, const pv_found *packet, double now_s) {
    const uint64_t key = key_of(sender, &packet->header, pv_body(&packet->header, packet->data.data));
    const pv_alike known = remembered(self, key, now_s);
    int at = known.count - 1;
    while (at >= 0 && !pv_parts_accept(known.at[at], packet)) at--;
    pv_assembly *message = at >= 0       ? known.at[at]
                           : known.count ? pv_parts_twin(known.at[known.count - 1], &packet->header, now_s)
                                         : pv_parts_create(self->listener, sender, &packet->header, now_s);
    if (!message) return;
    pv_parts_add(message, packet, now_s);
    message->kept_until_s = fmax(message->kept_until_s, now_s + BURST_S);
    note_change(self, key, message);
    if (at < 0) pv_assembly_let_go(message);
}

/* ---- Live streams whose packets stand alone ---- */

static doubt *doubt_of(const pv_assembler *self, uint64_t sender) {
    for (size_t at = 0; at < self->unsure.size; at += sizeof(doubt))
        if (((doubt *)(self->unsure.data + at))->sender == sender) return (doubt *)(self->unsure.data + at);
    return NULL;
}

static void add_doubt(pv_assembler *self, uint64_t sender, double since_s) {
    const doubt added = {sender, since_s};
    if (!doubt_of(self, sender) && !pv_append(&self->unsure, &added, sizeof added))
        self->listener->error = PV_NO_MEMORY;
}

/* Join a sender's streams, the nearest first, while any two are more likely one than not. Return the stream that then
 * has the packets of `followed`, which may no longer be known. */
static const pv_assembly *join_streams(pv_assembler *self, uint64_t sender, pv_join_rule rule,
                                       const pv_assembly *followed) {
    for (;;) {
        const pv_alike streams = with_key(self, sender);
        const pv_assembly *waiting = NULL;
        const pv_joining next = pv_choose_join(&streams, rule, self->turns, &waiting);
        if (waiting) add_doubt(self, sender, waiting->heard_s);
        if (!next.earlier) return followed;
        if (followed == next.later) followed = next.earlier;
        pv_timeline_absorb(next.earlier, next.later, next.join.shift);
        pv_hold(&self->changed, next.later);
        pv_unhold(&self->known, next.later);
        note_change(self, sender, next.earlier);
    }
}

static void settle_sender(pv_assembler *self, uint64_t sender) {
    const doubt *found = doubt_of(self, sender);
    if (found) pv_remove(&self->unsure, (const uint8_t *)found - self->unsure.data, sizeof *found);
    join_streams(self, sender, PV_JOIN_GUESSING, NULL);
}

void pv_assembler_settle(pv_assembler *self, double now_s) {
    for (size_t at = 0; at < self->unsure.size;) {
        const doubt *each = (const doubt *)(self->unsure.data + at);
        if (now_s >= each->since_s + PV_JITTER_S) {
            settle_sender(self, each->sender);
        } else {
            at += sizeof *each;
        }
    }
}

static pv_alike latest_first(pv_alike streams) {
    for (int i = 1; i < streams.count; i++)
        for (int j = i; j > 0 && streams.at[j]->turn > streams.at[j - 1]->turn; j--) {
            pv_assembly *moved = streams.at[j];
            streams.at[j] = streams.at[j - 1];
            streams.at[j - 1] = moved;
        }
    return streams;
}

/* A packet that fits nowhere exactly waits a little for a part to show where it belongs. */
static pv_assembly *begin_doubt(pv_assembler *self, pv_assembly *new, bool opens, double now_s) {
    if (opens) settle_sender(self, new->sender); /* What came before a stream began is more likely of earlier ones. */
    add_doubt(self, new->sender, now_s);
    const pv_alike streams = latest_first(with_key(self, new->sender));
    for (int i = 0; i < streams.count; i++) new = pv_timeline_after_echo(streams.at[i], new);
    return new;
}

static void assemble_live(pv_assembler *self, pv_assembly *new, double now_s) {
    const uint64_t sender = new->sender;
    const bool is_part = new->header.kind == PV_PART, opens = is_part && !new->header.number;
    const pv_alike streams = latest_first(remembered(self, sender, now_s));
    int at = 0;
    for (; at < streams.count; at++) {
        if (pv_timeline_take_repeat(streams.at[at], new)) {
            streams.at[at]->kept_until_s = fmax(streams.at[at]->kept_until_s, now_s + BURST_S);
            pv_assembly_let_go(new);
            return;
        }
        if (!pv_timeline_join(streams.at[at], new).distance) break;
    }
    for (int i = 0; i < streams.count; i++) streams.at[i]->holders++;
    if (at == streams.count) new = begin_doubt(self, new, opens, now_s);
    note_change(self, sender, new);
    const pv_assembly *holder = join_streams(self, sender, opens || !is_part ? PV_JOIN_EXACTLY : PV_JOIN_NEAR, new);
    for (int i = 1; i < streams.count; i++)
        if (streams.at[i] == holder) pv_timeline_interrupt(streams.at[i], streams.at[0]);
    for (int i = 0; i < streams.count; i++) pv_assembly_let_go(streams.at[i]);
    pv_assembly_let_go(new);
}

bool pv_assemble(pv_assembler *self, uint64_t sender, const pv_found *packet, double now_s) {
    if (!packet->standalone) {
        assemble_counted(self, sender, packet, now_s);
        return true;
    }
    pv_extent extent;
    if (!pv_measure(&self->listener->models, &packet->header, pv_body(&packet->header, packet->data.data), &extent))
        return false;
    pv_assembly *new = pv_timeline_create(self->listener, sender, packet, extent, now_s);
    if (new) assemble_live(self, new, now_s);
    return true;
}

bool pv_assemble_fault(pv_assembler *self, uint64_t sender, const pv_found *fault, double now_s) {
    const pv_header *header =
        fault->has_header && (fault->error == PV_DAMAGED || fault->error == PV_TRUNCATED) ? &fault->header : NULL;
    if (header && header->kind == PV_PART && !header->live) {
        const uint64_t key = key_of(sender, header, PV_NO_BYTES);
        const pv_alike known = remembered(self, key, now_s);
        pv_assembly *message =
            known.count ? known.at[known.count - 1] : pv_parts_create(self->listener, sender, header, now_s);
        if (!message) return true;
        pv_parts_add_fault(message, fault);
        note_change(self, key, message);
        if (!known.count) pv_assembly_let_go(message);
        return true;
    }
    if (fault->error != PV_MISSING_SPEECH && !(header && header->live)) return header && header->kind == PV_REPAIR;
    for (int i = 0; i < self->known.count; i++) {
        const pv_assembly *message = self->known.items[i];
        if (message->header.live && message->sender == sender && !message->kind->is_complete(message)) return true;
    }
    return false;
}
