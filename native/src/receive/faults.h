/* Why an input held nothing to play. */
#ifndef PV_RECEIVE_FAULTS_H
#define PV_RECEIVE_FAULTS_H

#include "common.h"

/* It starts as {0}. */
typedef struct {
    uint32_t seen;     /* a bit for each pv_error */
    bool lacks_speech; /* a packet came that has none to play */
    uint8_t opening[24];
    size_t opening_size;
} pv_faults;

static inline void pv_note_fault(pv_faults *faults, int error) { faults->seen |= 1u << -error; }

void pv_note_input(pv_faults *faults, pv_bytes data);

/* Those that were seen, but for what only looks like a packet in a file of another kind. */
uint32_t pv_real_faults(const pv_faults *faults);

int pv_most_telling(const pv_faults *faults);

#endif
