/* What the libFuzzer targets share. They run in native/, with the models in build/. */
#ifndef PV_FUZZ_H
#define PV_FUZZ_H

#include "../programs/files.h"
#include "packet/header.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline const pv_model *const *shipped_models(void) {
    static const char *const PATHS[] = {"build/classic.pvm", "build/hybrid.pvm", "build/world-decoder.pvm"};
    static const pv_model *models[3];
    for (int i = 0; i < 3; i++)
        if (!models[i]) models[i] = open_model(PATHS[i]);
    return models;
}

/* Read the notes, and at most `most` samples. If that is all of them, they must be as many as were promised. */
static inline void finish(pv_decoder *decoder, int most) {
    static int16_t samples[1 << 16];
    const char *json;
    const int error = pv_decoder_finish(decoder);
    pv_decoder_inspect(decoder, &json);
    const int count = pv_decoder_read(decoder, samples, most);
    if (!error && count >= 0 && count < most && count != pv_decoder_length(decoder)) abort();
    for (pv_note note; pv_decoder_note(decoder, &note) > 0;)
        if (note.caption[note.caption_size] || note.sender[note.sender_size]) abort();
    pv_header header;
    for (pv_sorted_packet packet; pv_decoder_packet(decoder, &packet) > 0;)
        if (pv_read_header((pv_bytes){packet.data, (size_t)packet.size}, &header) != PV_HEADER ||
            header.size != packet.size)
            abort();
    pv_decoder_destroy(decoder);
}

#endif
