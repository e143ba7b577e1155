/* The assembler: which message each packet belongs to, and how long a message is remembered. */
#ifndef PV_RECEIVE_ASSEMBLE_H
#define PV_RECEIVE_ASSEMBLE_H

#include "receive/assembly.h"

enum { PV_MOST_MESSAGES = 1024, PV_MOST_BYTES = 16 << 20 };

/* It starts as {listener}. */
typedef struct {
    pv_listener *listener;
    pv_list known;    /* messages, the oldest first */
    pv_list changed;  /* those that the receiver has yet to look at. Both lists are among their holders. */
    pv_list all;      /* that there have been, if the listener keeps packets. It is a holder too. */
    pv_buffer unsure; /* senders with live packets that fit nowhere exactly, and since when */
    int64_t turns;    /* counts the changes to all messages */
} pv_assembler;

void pv_assembler_free(pv_assembler *assembler);

/* Take a valid packet. Return false if it is a live one whose payload is impossible. */
bool pv_assemble(pv_assembler *assembler, uint64_t sender, const pv_found *packet, double now_s);

/* Return whether a message will account for a fault: by a gap of its own, unless a copy or a repair comes. */
bool pv_assemble_fault(pv_assembler *assembler, uint64_t sender, const pv_found *fault, double now_s);

/* Stop waiting for a part to show where live packets belong, once they have waited past their time. */
void pv_assembler_settle(pv_assembler *assembler, double now_s);

/* Add a message to a list, as one of its holders, unless it is there. */
void pv_hold(pv_list *list, pv_assembly *message);

/* Undo that, if it is there. */
void pv_unhold(pv_list *list, pv_assembly *message);

#endif
