#include "encoder/words/word_model.h"

#include "dsp/vectors.h"

enum { SEARCHES = 4 }; /* English's, and those of the languages that led most lately */

/* The factors by which past evidence decays at each tick and at each phone. Both remember about three seconds. */
#define TICK_MEMORY 0.997f
#define PHONE_MEMORY 0.97f

/* Charged for each spoken tick to word models other than English's, whose word pieces fit any language a little. */
#define LEAST_FOREIGN_GAIN 0.04f

typedef struct {
    pv_word_tracker tracker;
    int first;
    float earlier_gain; /* of the ticks before the first, each weighted by how recent it is */

    /* Of log likelihood over unconstrained phones, at each tick from the first. */
    float gains[PV_MAX_SPAN_TICKS + PV_MAX_HELD_TICKS];
} search;

struct pv_word_model {
    const pv_network *network;
    pv_tracker_settings settings;
    pv_word_graph english, foreign[PV_MAX_LANGUAGES];
    search searches[SEARCHES], *latest; /* the second is the running one that is not English, or NULL */
    pv_word_path path;
    pv_phone_bits recent; /* what the free loop's phones cost in each language, with older ones decayed */
};

pv_word_model *pv_word_model_take(pv_memory *memory, pv_block *block, const pv_network *network) {
    pv_word_model *self = PV_TAKE(memory, 1, pv_word_model);
    if (!self) return NULL;
    const pv_model *model = network->model;
    self->network = network, self->settings = pv_tracker_settings_read(block, "word_model");
    if (pv_block_count(block, "words.english.start"))
        self->english = pv_word_graph_read(block, "words.english", model->phones);
    for (int language = 0; language < model->languages; language++) {
        const pv_block_name name = pv_numbered("words", language);
        if (pv_block_count(block, pv_name(name.text, "start").text))
            self->foreign[language] = pv_word_graph_read(block, name.text, model->phones);
    }
    for (int i = 0; i < SEARCHES; i++)
        self->searches[i].tracker = pv_word_tracker_take(memory, network, &self->settings);
    return self;
}

static void begin(search *each, const pv_word_graph *graph, int tick) {
    pv_word_tracker_start(&each->tracker, graph, tick);
    each->first = tick, each->earlier_gain = 0;
}

void pv_word_model_start(pv_word_model *self) {
    if (self->english.trees) begin(self->searches, &self->english, 0);
    self->recent = pv_phone_bits_start(self->network->model);
}

static int likeliest_language(pv_word_model *self, pv_frame_scores heard) {
    const pv_network *network = self->network;
    const int languages = network->model->languages;
    for (int t = 0; t < heard.count; t++) {
        if (t && heard.phones[t] == heard.phones[t - 1]) continue;
        const pv_phone_bits before = self->recent;
        for (int language = 0; language < languages; language++) self->recent.bits[language] *= PHONE_MEMORY;
        pv_phone_bits_add(&self->recent, network->model, network->prices, heard.phones[t]);
        self->recent.bits[0] += network->general_bits;
        if (heard.phones[t] == PV_PAUSE) memcpy(self->recent.bits, before.bits, sizeof before.bits);
    }
    return pv_cheapest_language(network->model, self->recent.bits);
}

static void follow(search *each, pv_frame_scores heard, float least_gain) {
    for (int t = 0; t < heard.count; t++) {
        const float over_loop = pv_word_tracker_push(&each->tracker, heard, t);
        each->gains[heard.first + t - each->first] = over_loop - (heard.phones[t] == PV_PAUSE ? 0 : least_gain);
    }
}

void pv_word_model_push(pv_word_model *self, pv_frame_scores heard) {
    const pv_word_graph *graph = &self->foreign[likeliest_language(self, heard)];
    if (self->latest && self->latest->tracker.graph != graph) self->latest = NULL;
    if (!self->latest && graph->trees) {
        self->latest = &self->searches[1];
        for (search *each = self->latest; each < self->searches + SEARCHES; each++)
            if (each->tracker.stop < self->latest->tracker.stop) self->latest = each;
        begin(self->latest, graph, heard.first);
    }
    if (self->english.trees) follow(self->searches, heard, 0);
    if (self->latest) follow(self->latest, heard, LEAST_FOREIGN_GAIN);
}

void pv_word_model_flush(pv_word_model *self) {
    if (self->english.trees) pv_word_tracker_flush(&self->searches[0].tracker);
    if (self->latest) pv_word_tracker_flush(&self->latest->tracker);
}

/* What the words gain on some ticks and just before them. */
static float gain_of(search *each, int first, int count) {
    const int passed = pv_max(first - each->first, 0);
    for (int t = 0; t < passed; t++) each->earlier_gain = TICK_MEMORY * each->earlier_gain + each->gains[t];
    each->first += passed;
    memmove(each->gains, each->gains + passed, (each->tracker.stop - each->first) * sizeof *each->gains);
    const int ticks = pv_max(pv_min(first + count, each->tracker.stop) - each->first, 0);
    return powf(TICK_MEMORY, (float)ticks) * each->earlier_gain + pv_sum(each->gains, ticks);
}

float pv_word_model_guide(pv_word_model *self, int first, int count, int16_t *phones) {
    float gains[SEARCHES];
    for (int i = 0; i < SEARCHES; i++)
        gains[i] = self->searches[i].tracker.stop > first ? gain_of(&self->searches[i], first, count) : -INFINITY;
    /* The words that gain most are written last. */
    for (int turn = 0; turn < SEARCHES; turn++) {
        int least = 0;
        for (int i = 1; i < SEARCHES; i++)
            if (gains[i] < gains[least]) least = i;
        pv_word_tracker *tracker = &self->searches[least].tracker;
        if (tracker->stop > first) pv_word_tracker_path(tracker, first, &self->path);
        if (tracker->stop > first && gains[least] >= 0) pv_path_phones(tracker, &self->path, first, count, phones);
        gains[least] = INFINITY;
    }
    return self->settings.bias;
}
