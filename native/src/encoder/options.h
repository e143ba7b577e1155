/* The encoder's options, checked, with their texts copied and their link looked up. */
#ifndef PV_ENCODER_OPTIONS_H
#define PV_ENCODER_OPTIONS_H

#include "memory.h"

enum { PV_LOWEST_BITRATE = 100, PV_DEFAULT_BITRATE = 300, PV_HIGHEST_BITRATE = 600 };

typedef struct {
    int bitrate; /* the default where none was given */
    int max_bytes, fec_percent;
    int packet_size; /* of speech packets, so that they and their repair packets fit what is sent; or 0 */
    int least_bytes; /* that a whole message may take, however short it is */
    bool as_text;
    const char *site;       /* or NULL */
    bool fills;             /* whether the bit rate follows from the message's length */
    const char *transcript; /* or NULL */
    pv_bytes caption;
    bool caption_may_give_way; /* as it does where it is only the transcript */
    pv_note signature;
} pv_options;

int pv_options_take(pv_options *options, pv_memory *memory, const pv_encoder_options *given);

/* Drop the caption if it may give way, and return whether it did. */
bool pv_caption_gives_way(pv_options *options);

/* The bytes of a packet that takes `sent` as it is sent. */
int pv_binary_room(const pv_options *options, int sent);

#endif
