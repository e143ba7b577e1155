/* Totals are arrays: the best log likelihood up to each boundary between the ticks that are being aligned. */
#include "encoder/words/checking.h"

#include "dsp/vectors.h"

enum { UNLIKELY_COST = 15, NEIGHBOUR_TICKS = 50 /* of pause, beyond which the next word has no bearing on this one */ };

static int length(const pv_checker *self) { return self->stop - self->start; }
static void copy(const pv_checker *self, float *to, const float *from) {
    memcpy(to, from, (length(self) + 1) * sizeof *to);
}

static void begin(pv_checker *self, int start, int stop, float *totals) {
    self->start = start, self->stop = stop;
    for (int t = 0; t <= stop - start; t++) totals[t] = t ? -INFINITY : 0;
}

static void through_state(const pv_checker *self, int column, float cost, float *totals) {
    const pv_network *network = self->network;
    const float *scores = self->heard.scores + self->start * network->columns + column;
    float within = -INFINITY, entering = totals[0];
    totals[0] = -INFINITY;
    for (int t = 0; t < length(self); t++) {
        within = pv_larger(within + network->loops[column], entering) + scores[t * network->columns];
        entering = totals[t + 1], totals[t + 1] = within + network->exits[column] - cost;
    }
}

static void through(const pv_checker *self, pv_bytes phones, float *totals) {
    const int states = self->network->model->states;
    for (size_t i = 0; i < phones.size; i++)
        for (int state = 0; state < states; state++)
            through_state(self, phones.data[i] * states + state, state ? 0 : self->settings->costs.phone, totals);
}

/* What may lie between two words: nothing, a pause, or a stay in the free loop. */
static void through_gap(pv_checker *self, float *totals) {
    copy(self, self->other, totals);
    through(self, (pv_bytes){(const uint8_t[]){PV_PAUSE}, 1}, self->other);
    float within = -INFINITY, entering = totals[0];
    for (int t = 0; t < length(self); t++) {
        within = pv_larger(within, entering) + pv_free_score(self->settings, self->heard, self->start + t);
        entering = totals[t + 1];
        totals[t + 1] = pv_larger(pv_larger(entering, self->other[t + 1]), within - self->settings->costs.escape);
    }
}

/* The log likelihood of all the ticks, with these phones after what was `entered`. */
static float between(pv_checker *self, pv_bytes phones, pv_bytes after) {
    copy(self, self->totals, self->entered);
    through(self, phones, self->totals);
    through_gap(self, self->totals);
    through(self, after, self->totals);
    return self->totals[length(self)];
}

float pv_mismatch(pv_checker *self, pv_spoken_word word) {
    begin(self, word.start, word.end, self->totals);
    through(self, word.arc->phones, self->totals);
    return pv_sum(self->heard.free + word.start, length(self)) - self->totals[length(self)];
}

float pv_rival_lead(pv_checker *self, pv_spoken_word before, pv_spoken_word word, pv_spoken_word after, int first,
                    int end) {
    int start = pv_max(word.start - NEIGHBOUR_TICKS, first), stop = pv_min(word.end + NEIGHBOUR_TICKS, end);
    pv_bytes left = PV_NO_BYTES, right = PV_NO_BYTES;
    if (before.arc && before.end > start) start = before.start, left = before.arc->phones;
    if (after.arc && after.start < stop) stop = after.end, right = after.arc->phones;
    begin(self, start, stop, self->entered);
    through(self, left, self->entered);
    through_gap(self, self->entered);

    /* Fluent speech swallows small words, so "no word" pays UNLIKELY_COST, unless the word lies in a pause. A word that
     * matters has a rival with no phones in the dictionary, which pays nothing. */
    bool spoken = false;
    for (int t = word.start; t < word.end; t++) spoken |= self->heard.phones[t] != PV_PAUSE;
    float own = between(self, word.arc->phones, right),
          rival = between(self, PV_NO_BYTES, right) - (spoken ? UNLIKELY_COST : 0);
    pv_pronunciation each;
    for (pv_bytes rest = word.arc->entry; pv_next_pronunciation(self->dictionary, &rest, &each);) {
        float *best = each.kind <= PV_SAME ? &own : &rival;
        *best = pv_larger(*best, between(self, each.phones, right) - (each.kind == PV_UNLIKELY ? UNLIKELY_COST : 0));
    }
    return rival - own;
}
