/* The text form: a packet is `%` and its bytes in base64, unpadded. */
#ifndef PV_PACKET_TEXT_H
#define PV_PACKET_TEXT_H

#include "common.h"

/* The characters that a packet of this size takes, without the newline. */
static inline size_t pv_text_size(size_t packet_bytes) { return 1 + (packet_bytes * 4 + 2) / 3; }

/* Write those characters. */
void pv_to_text(pv_bytes packet, char *text);

/* A packet as a web link: the site's address, `#`, and the text form with its mark and a last + or / escaped. */
#define PV_LINK_MARK "#%25"
enum { PV_LINK_EXTRA = 5 }; /* the most that a link takes beyond its address and pv_text_size */

/* Write one, and return its size. */
size_t pv_to_link(pv_bytes packet, const char *address, char *link);

/* The six bits for which a character stands, or -1. */
int pv_base64_value(int character);

#endif
