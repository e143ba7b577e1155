#include "encoder/words/guide.h"

#include "encoder/words/transcript.h"
#include "encoder/words/word_model.h"

struct pv_word_guide {
    pv_phone_loop loop;
    pv_transcript *transcript; /* one of these two is NULL */
    pv_word_model *word_model;
    int first, held;
    float free[PV_MAX_HELD_TICKS];
    uint8_t phones[PV_MAX_HELD_TICKS];
};

pv_word_guide *pv_word_guide_take(pv_memory *memory, pv_block *block, const pv_network *network,
                                  const char *transcript) {
    pv_word_guide *self = PV_TAKE(memory, 1, pv_word_guide);
    if (!self) return NULL;
    self->loop.network = network;
    if (transcript) self->transcript = pv_transcript_take(memory, block, network, transcript);
    if (!self->transcript) self->word_model = pv_word_model_take(memory, block, network);
    return self;
}

void pv_word_guide_start(pv_word_guide *self) {
    self->loop.token = PV_ANYWHERE;
    if (self->transcript) pv_transcript_start(self->transcript);
    if (self->word_model) pv_word_model_start(self->word_model);
}

void pv_word_guide_push(pv_word_guide *self, const float *scores, int ticks) {
    const pv_frame_scores heard = {self->first + self->held, ticks, scores, self->free + self->held,
                                   self->phones + self->held};
    pv_phone_loop_push(&self->loop, scores, ticks, self->free + self->held, self->phones + self->held);
    self->held += ticks;
    if (self->transcript) pv_transcript_push(self->transcript, heard);
    if (self->word_model) pv_word_model_push(self->word_model, heard);
}

void pv_word_guide_flush(pv_word_guide *self) {
    if (self->transcript) pv_transcript_flush(self->transcript);
    if (self->word_model) pv_word_model_flush(self->word_model);
}

void pv_word_guide_bias(pv_word_guide *self, const float *scores, int count, float *biased, pv_heard_tick *ticks) {
    const int columns = self->loop.network->columns, states = self->loop.network->model->states;
    const pv_frame_scores heard = {self->first, count, scores, self->free, self->phones};
    int16_t phones[PV_MAX_AHEAD_TICKS];
    for (int t = 0; t < count; t++) phones[t] = PV_UNGUIDED, ticks[t].word_risk = PV_NO_WORD;
    const float bias = self->transcript ? pv_transcript_guide(self->transcript, heard, phones, ticks)
                                        : pv_word_model_guide(self->word_model, self->first, count, phones);
    for (int t = 0; t < count; t++, scores += columns, biased += columns) {
        const float cost = phones[t] == PV_UNGUIDED ? 0 : bias;
        const int favoured = pv_max(phones[t], 0) * states;
        for (int c = 0; c < columns; c++) biased[c] = scores[c] - cost;
        memcpy(biased + favoured, scores + favoured, states * sizeof *scores);
    }
}

void pv_word_guide_drop(pv_word_guide *self, int count) {
    self->first += count, self->held -= count;
    memmove(self->free, self->free + count, self->held * sizeof *self->free);
    memmove(self->phones, self->phones + count, self->held);
}
