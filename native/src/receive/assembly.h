/* One message as it arrives. It holds pieces by position, and releases them in order.
 *
 * parts.h and timeline.h are its two kinds, which say where each packet belongs. Each is a struct that begins with
 * this.
 */
#ifndef PV_RECEIVE_ASSEMBLY_H
#define PV_RECEIVE_ASSEMBLY_H

#include "receive/check.h"
#include "receive/gaps.h"

typedef struct pv_assembly pv_assembly;

/* One packet's speech, in its turn. A restored part has the header that it was sent with. */
typedef struct {
    pv_assembly *message;
    const pv_header *header;
    pv_bytes data;
    int64_t start_ticks;
    bool follows;       /* it comes directly after the previous payload of its message */
    bool late;          /* it fills a gap that was given up, and is played alone */
    bool is_copy;       /* what plays is the packet's copy of the span before its own */
    int64_t lost_ticks; /* of a live stream whose packets stand alone, directly before it */
} pv_payload;

/* Whoever hears the messages. */
typedef struct pv_listener {
    pv_models models;
    int error;          /* once it is set, results are of no use */
    bool keeps_packets; /* so that no message or packet is forgotten, and each message can list its own */
    void (*play)(struct pv_listener *self, const pv_payload *payload);

    pv_buffer gaps;  /* sentences */
    bool broken_off; /* a message has stopped at a gap, so its speech need not wait for more */
} pv_listener;

void pv_report(pv_listener *listener, pv_gap gap);

/* A packet in its place. */
typedef struct {
    int64_t position;
    int length; /* on its message's scale: one index, or its ticks */
    int copy_ticks;
    double came_s;
    uint32_t arrivals; /* a bit for the packet itself, and one for each copy of a whole message */
    pv_header header;
    uint8_t data[];
} pv_piece;

static inline pv_bytes pv_piece_payload(const pv_piece *piece) { return pv_body(&piece->header, piece->data); }

/* For a piece that holds a whole packet, and not only its payload. */
static inline pv_bytes pv_piece_packet(const pv_piece *piece) {
    return (pv_bytes){piece->data, (size_t)piece->header.size};
}

typedef struct {
    bool standalone;
    bool (*is_complete)(const pv_assembly *self);

    /* When a piece stops waiting for the hole before it. */
    double (*due_s)(const pv_assembly *self, const pv_piece *piece, double wait_s);

    void (*play)(pv_assembly *self, const pv_piece *piece);
    pv_gap (*missing_end)(const pv_assembly *self);
    void (*release_late)(pv_assembly *self);
    void (*free)(pv_assembly *self);
} pv_assembly_kind;

struct pv_assembly {
    const pv_assembly_kind *kind;
    pv_listener *listener;
    uint64_t sender;
    pv_header header;              /* of its first packet to come */
    double began_s, heard_s;       /* when that came, and its last new one */
    double kept_until_s;           /* at the least, to know its repeats */
    pv_list pieces;                /* in order */
    pv_list kept;                  /* its packets as they were sent, unless its pieces are those */
    int64_t next;                  /* the position up to which it has been released */
    size_t cost_bytes, held_bytes; /* the memory that it takes, and that which waits to be released */
    bool ended;                    /* its last piece has been released, or it has joined another */
    bool has_late;
    pv_gap end_gap; /* that was reported, and is withdrawn if the message goes on after all */

    int holders;  /* it is freed with the last */
    uint64_t key; /* these three are the assembler's */
    int64_t first_turn, turn;
    void *progress; /* the listener's, from malloc */
};

/* Return a new one of `size` bytes with one holder, or NULL after setting the listener's error. */
void *pv_assembly_create(size_t size, const pv_assembly_kind *kind, pv_listener *listener, uint64_t sender,
                         const pv_header *header, double now_s);
void pv_assembly_let_go(void *assembly);

/* Copy a packet, or return NULL after setting the listener's error. */
pv_piece *pv_piece_create(pv_listener *listener, const pv_header *header, pv_bytes data, int64_t position,
                          double now_s);

/* The memory that holding a piece takes, roughly. */
static inline size_t pv_piece_cost(const pv_piece *piece) { return (size_t)piece->header.body_size + 256; }

/* In a list of pieces, the index of the first at or after a position. */
int pv_bisect(const pv_list *pieces, int64_t position);

static inline pv_piece *pv_piece_at(const pv_assembly *assembly, int index) { return assembly->pieces.items[index]; }

/* Return NULL if there is none. */
pv_piece *pv_find_piece(const pv_assembly *assembly, int64_t position);

/* Take over a piece. Return false if there was no memory, and then it is freed. */
bool pv_place_piece(pv_assembly *assembly, pv_piece *piece);

/* Its packets in the order of sending, without repeats, if the listener keeps them. Each is a piece. */
static inline const pv_list *pv_packets_of(const pv_assembly *assembly) {
    return assembly->kind->standalone ? &assembly->pieces : &assembly->kept;
}

/* Whether it has speech to release, or a missing end to report. */
bool pv_is_pending(const pv_assembly *assembly);

/* Give the listener what has nothing missing before it, or has waited long enough. */
void pv_assembly_release(pv_assembly *assembly, double now_s, double wait_s);

/* Stop waiting: give all that is held, and say once if the end has not come. */
void pv_assembly_close(pv_assembly *assembly);

#endif
