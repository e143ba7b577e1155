/* Rate control for a message whose length is known: at a bit rate, within `max_bytes`, or to fill a link's packets. */
#ifndef PV_ENCODER_MESSAGE_PACKING_H
#define PV_ENCODER_MESSAGE_PACKING_H

#include "encoder/framing.h"
#include "encoder/held.h"
#include "encoder/packer.h"
#include "encoder/recogniser.h"

/* A link's message that needs more packets is sent at a fixed rate, and not spread evenly. */
enum { PV_MOST_FILLED_PACKETS = 4 };

/* The stages that a recording goes through. */
typedef struct {
    pv_options options;
    pv_recogniser *recogniser;
    pv_held held;
    pv_packer *packer;
    pv_framer framer;
} pv_stages;

/* The bit rate, with headers, of a message that takes several of a link's packets. */
double pv_split_bitrate(int packet_size, double note_bitrate);

/* How many of a link's packets so much speech takes. */
int pv_link_packets(int packet_size, double seconds, double note_bitrate);

static inline pv_ending pv_ending_of(int64_t samples) {
    return (pv_ending){(int)((PV_TICK_SAMPLES - samples % PV_TICK_SAMPLES) % PV_TICK_SAMPLES),
                       (double)samples / PV_SAMPLE_RATE};
}

/* Pack what is held, and leave all the packets in the framer. A caption that gives way is dropped from the options. */
int pv_pack_message(pv_stages *stages, pv_ending ending);

#endif
