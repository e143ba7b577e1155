#include "encoder/words/transcript.h"

#include "dsp/vectors.h"
#include "encoder/words/checking.h"
#include "encoder/words/script.h"

enum {
    RIVAL_REACH = 8,            /* ticks into the words on each side, which may have taken the ends of a longer rival */
    SHORT_STAY = 25,            /* ticks in the free loop: too few to be a word of its own */
    LONGEST_CONTRADICTION = 150 /* a longer stay is speech that the text does not cover */
};
#define CONTRADICTED_RISK 0.5f /* where the text and the sound differ, either may be right */

typedef struct {
    int start, end; /* ticks, from the recording's start */
    float risk;
    bool disputed;
} verdict;

struct pv_transcript {
    pv_dictionary dictionary;
    pv_script script;
    pv_tracker_settings settings;
    pv_word_tracker tracker;
    pv_checker checker;
    const float *weights; /* of a logistic regression from a one, entropy and mismatch to a wrong word */
    float rival_lead, letter_lead;
    pv_word_path path;
    pv_spoken_word words[1 + PV_MAX_PATH + 1]; /* between two that have no arc */
    int word_count, verdict_count;
    verdict verdicts[1 + PV_MAX_PATH];
};

pv_transcript *pv_transcript_take(pv_memory *memory, pv_block *block, const pv_network *network, const char *text) {
    pv_transcript *self = PV_TAKE(memory, 1, pv_transcript);
    if (!self) return NULL;
    self->dictionary = pv_dictionary_read(block, network->model->phones);
    self->settings = pv_tracker_settings_read(block, "transcript");
    self->weights = pv_block_floats(block, "calibration.word_weights", 3);
    self->rival_lead = pv_block_float(block, "calibration.rival_lead", 0, 1000);
    self->letter_lead = pv_block_float(block, "calibration.letter_lead", 0, 1000);
    if (block->damaged) return NULL;
    self->script = pv_script_take(memory, &self->dictionary, text);
    self->tracker = pv_word_tracker_take(memory, network, &self->settings);
    self->checker.network = network, self->checker.dictionary = &self->dictionary,
    self->checker.settings = &self->settings;
    return self->script.graph.trees ? self : NULL;
}

void pv_transcript_start(pv_transcript *self) { pv_word_tracker_start(&self->tracker, &self->script.graph, 0); }

void pv_transcript_push(pv_transcript *self, pv_frame_scores heard) {
    for (int t = 0; t < heard.count; t++) pv_word_tracker_push(&self->tracker, heard, t);
}

void pv_transcript_flush(pv_transcript *self) { pv_word_tracker_flush(&self->tracker); }

/* Where one of the path's phones begins, among the ticks heard. */
static int start_of(const pv_transcript *self, int i) {
    return (i ? self->path.phones[i - 1].end : 0) - self->checker.heard.first;
}

/* List the words of the path that lie wholly within the ticks heard. */
static void find_words(pv_transcript *self) {
    self->word_count = 0;
    for (int i = 0; i < self->path.count; i++) {
        const pv_arc *arc = pv_arc_ending_at(&self->script, self->path.phones[i].node, self->path.phones[i].context);
        if (!arc || (int)arc->phones.size > i + 1) continue;
        const pv_spoken_word word = {start_of(self, i + 1 - (int)arc->phones.size), start_of(self, i + 1), arc};
        if (word.start >= 0 && word.start < word.end && word.end <= self->checker.heard.count)
            self->words[++self->word_count] = word;
    }
    self->words[self->word_count + 1].arc = NULL;
}

/* A word's rivals may take over a short stay in the free loop beside it. A longer stay is other speech. */
static float rival_lead(pv_transcript *self, const pv_spoken_word *word) {
    int first = 0, end = self->checker.heard.count;
    for (int i = 0; i < self->path.count; i++) {
        const int start = start_of(self, i), stop = start_of(self, i + 1);
        if (self->path.phones[i].node != PV_FREE || stop - start <= SHORT_STAY) continue;
        if (stop <= word->start) first = pv_max(first, stop);
        if (start >= word->end) end = pv_min(end, start);
    }
    return pv_rival_lead(&self->checker, word[-1], *word, word[1], first, end);
}

static verdict judge(pv_transcript *self, const pv_spoken_word *word, const pv_heard_tick *ticks) {
    const float length = (float)(word->end - word->start);
    float entropy = 0;
    for (int t = word->start; t < word->end; t++) entropy += ticks[t].entropy / length;
    const float mismatch = pv_clipf(pv_mismatch(&self->checker, *word) / length, -1, 4);
    const float risk = pv_logistic(self->weights[0] + self->weights[1] * entropy + self->weights[2] * mismatch);
    const bool disputed = rival_lead(self, word) > (word->arc->is_letter ? self->letter_lead : self->rival_lead);
    const int first = self->checker.heard.first;
    return (verdict){first + word->start, first + word->end, pv_larger(risk, disputed ? CONTRADICTED_RISK : 0),
                     disputed};
}

/* A word that began in the span before keeps the verdict that it had then. */
static void judge_words(pv_transcript *self, const pv_heard_tick *ticks) {
    const int first = self->checker.heard.first, before = self->verdict_count;
    self->verdict_count = 0;
    for (int i = 0; i < before && !self->verdict_count; i++)
        if (self->verdicts[i].start < first && first < self->verdicts[i].end)
            self->verdicts[self->verdict_count++] = self->verdicts[i];
    for (int i = 1; i <= self->word_count; i++)
        self->verdicts[self->verdict_count++] = judge(self, &self->words[i], ticks);
}

/* Doubt short speech that matches no word, unless the text has something there that could not be read. */
static void doubt_stays(const pv_transcript *self, pv_heard_tick *ticks) {
    for (int i = 0; i < self->path.count; i++) {
        const int start = start_of(self, i), stop = start_of(self, i + 1);
        if (self->path.phones[i].node != PV_FREE || stop - start > LONGEST_CONTRADICTION) continue;
        const pv_path_phone *stay = &self->path.phones[i], *next = stay + (i + 1 < self->path.count);
        if (self->script.unread[stay->context] && (next->node == PV_FREE || next->context == stay->context)) continue;
        for (int t = pv_max(start, 0); t < pv_min(stop, self->checker.heard.count); t++)
            ticks[t].word_risk = CONTRADICTED_RISK;
    }
}

float pv_transcript_guide(pv_transcript *self, pv_frame_scores heard, int16_t *phones, pv_heard_tick *ticks) {
    self->checker.heard = heard;
    pv_word_tracker_path(&self->tracker, heard.first - LONGEST_CONTRADICTION, &self->path);
    pv_path_phones(&self->tracker, &self->path, heard.first, heard.count, phones);
    find_words(self);
    judge_words(self, ticks);
    doubt_stays(self, ticks);
    for (const verdict *each = self->verdicts; each < self->verdicts + self->verdict_count; each++) {
        const int start = each->start - heard.first, end = each->end - heard.first;
        for (int t = pv_max(start, 0); t < pv_min(end, heard.count); t++) ticks[t].word_risk = each->risk;
        if (!each->disputed) continue;
        for (int t = pv_max(start - RIVAL_REACH, 0); t < pv_min(end + RIVAL_REACH, heard.count); t++)
            phones[t] = PV_UNGUIDED;
    }
    return self->settings.bias;
}
