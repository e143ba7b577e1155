/* The note of each packet: who is speaking, its share of the caption, and the doubts about its speech. */
#ifndef PV_ENCODER_NOTES_H
#define PV_ENCODER_NOTES_H

#include "encoder/captions.h"
#include "encoder/confidence.h"

/* Writes the notes of one message in order. With nothing to say, they are empty and the message is in format 1. */
typedef struct {
    const pv_text_tables *tables;
    const pv_caption *caption;
    int version, most_doubt_bytes;
    pv_note next; /* without its text and doubts */
    int tick;     /* at which the next packet's speech starts */
    size_t sent;  /* bytes of the caption */
} pv_note_writer;

/* About how much all the notes add to a message. `signature` has the name, the serial and the request for a receipt. */
double pv_note_bits(const pv_text_tables *tables, const pv_note *signature, pv_bytes caption);

pv_note_writer pv_note_writer_start(const pv_text_tables *tables, pv_note signature, const pv_caption *caption,
                                    int packet_size);

/* The most bytes that the next note takes, if its packet holds so many ticks of speech. */
int pv_note_size(const pv_note_writer *writer, int ticks, bool last);

/* Write that note, and return its size. The assessment, with its doubts, reaches to the end of the speech. */
int pv_write_next_note(pv_note_writer *writer, int ticks, bool last, const pv_assessment *assessment, uint8_t *data);

/* Write the note of a part with no speech: all that fits of what pv_note_size counts. Return its size, 0 if there is
 * nothing to say, or PV_DOES_NOT_FIT. */
int pv_write_note_alone(pv_note_writer *writer, int ticks, bool last, uint8_t *data, int room);

#endif
