/* The bytes between two packets: prose, which is ignored, or what is left of a damaged packet. */
#ifndef PV_RECEIVE_STRAY_H
#define PV_RECEIVE_STRAY_H

#include "charset.h"
#include "packet/header.h"

/* It starts as {0}, and takes the bytes in any chunks. */
typedef struct {
    bool beside_text; /* a text packet comes before or after them */
    bool wide;        /* and it is in UTF-16 or UTF-32 */
    bool has_ink;     /* something other than blanks has come */
    bool ends_in_ink;
    bool invalid, line_invalid, control, zero;
    pv_utf8 utf8;
    uint8_t word[1 + PV_MAX_HEADER_BYTES * 4 / 3]; /* the values of the current run of base64's first characters */
    size_t word_size;
    bool word_is_marked, unmarked;
} pv_stray;

void pv_stray_add(pv_stray *stray, pv_bytes bytes);

/* Whether the current line is UTF-8 so far. A binary packet's first bytes never are. */
static inline bool pv_in_utf8_line(const pv_stray *stray) { return !stray->line_invalid && !stray->utf8.awaited; }

bool pv_is_prose(const pv_stray *stray);

/* Whether one of its words is a text packet that has lost its `%`. */
bool pv_holds_unmarked_packet(const pv_stray *stray);

/* Whether bytes could be cut from UTF-8 text. */
bool pv_could_be_text(pv_bytes bytes);

#endif
