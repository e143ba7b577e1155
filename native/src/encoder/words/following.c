#include "encoder/words/following.h"

#include "dsp/windows.h"

enum {
    LOOP_BEAM = 20, /* narrow, since only the path's likelihood is used */
    LOOP_TOKENS = 60,
    LEAST_ISOLATED_PHONES = 8, /* of words between two stays in the loop: fewer may fit by chance */
    CLOSING_TICKS = 16,        /* of silence after the speech, in which the last word can end */
    CLOSING_PENALTY = 10       /* at each of those ticks, for a phone other than the pause */
};
#define LOOP_BIT_COST 1.8f /* at which the loop's path is priced */
#define LOOP_PHONE_COST (-4.0f)

static float read_cost(pv_block *block, const char *scope, const char *name) {
    return pv_block_float(block, pv_name(scope, name).text, -1000, 1000);
}

void pv_phone_loop_push(pv_phone_loop *loop, const float *scores, int ticks, float *free, uint8_t *phones) {
    const pv_network *network = loop->network;
    int path[PV_WINDOW_TICKS];
    pv_search_settings settings = network->settings;
    settings.beam = LOOP_BEAM, settings.most_tokens = pv_min(LOOP_TOKENS, settings.most_tokens);
    pv_search(network, scores, ticks, settings, loop->token, path);
    for (int t = 0, start = 0; t < ticks; t++) {
        const int column = pv_column_of(network, path[t]);
        const bool last = t == ticks - 1, moves = !last && path[t + 1] != path[t];
        phones[t] = (uint8_t)pv_phone_of(network, path[t]);
        free[t] = scores[t * network->columns + column] + (moves ? network->exits : network->loops)[column];
        if (!last && !(moves && pv_position_of(path[t]) == network->model->states - 1)) continue;
        if (start) {
            const float bits = pv_bits_between(network, pv_node_of(path[start - 1]), pv_node_of(path[start]));
            for (int u = start; u <= t; u++)
                free[u] -= (LOOP_BIT_COST * bits + LOOP_PHONE_COST) / (float)(t + 1 - start);
        }
        start = t + 1;
    }
    loop->token = phones[ticks - 1] == PV_PAUSE ? PV_ANYWHERE : path[ticks - 1];
}

pv_tracker_settings pv_tracker_settings_read(pv_block *block, const char *name) {
    const pv_word_costs costs = {.bit = read_cost(block, name, "bit"),
                                 .phone = read_cost(block, name, "phone"),
                                 .escape = read_cost(block, name, "escape"),
                                 .skip = read_cost(block, name, "skip"),
                                 .jump = read_cost(block, name, "jump"),
                                 .beam = pv_block_float(block, pv_name(name, "beam").text, 1, 1000),
                                 .word_beam = read_cost(block, name, "word_beam"),
                                 .most = pv_block_int(block, pv_name(name, "most").text, 1, PV_MOST_HYPOTHESES)};
    return (pv_tracker_settings){costs, read_cost(block, name, "free_cost"), read_cost(block, name, "bias")};
}

pv_word_tracker pv_word_tracker_take(pv_memory *memory, const pv_network *network,
                                     const pv_tracker_settings *settings) {
    return (pv_word_tracker){.network = network, .settings = settings, .search = pv_word_search_take(memory, network)};
}

void pv_word_tracker_start(pv_word_tracker *self, const pv_word_graph *graph, int start) {
    self->graph = graph, self->start = self->stop = start, self->ended = false;
    pv_word_search_start(self->search, graph, self->settings->costs);
}

float pv_word_tracker_push(pv_word_tracker *self, pv_frame_scores heard, int t) {
    const float free_score = pv_free_score(self->settings, heard, t);
    self->stop++;
    return pv_word_search_push(self->search, heard.scores + t * self->network->columns, free_score) - free_score;
}

void pv_word_tracker_flush(pv_word_tracker *self) {
    float silence[PV_LENGTH(self->network->loops)];
    for (int c = 0; c < PV_LENGTH(silence); c++) silence[c] = c < self->network->model->states ? 0 : -CLOSING_PENALTY;
    for (int t = 0; t < CLOSING_TICKS; t++) pv_word_search_push(self->search, silence, 0);
    self->ended = true;
}

void pv_word_tracker_path(pv_word_tracker *self, int first, pv_word_path *path) {
    pv_word_search_best(self->search, self->ended, path);
    pv_word_search_forget(self->search, first - self->start);
    for (int i = 0, stay = -1, spoken = 0; i < path->count; i++) {
        pv_path_phone *each = &path->phones[i];
        each->end = pv_min(self->start + each->end, self->stop);
        if (each->node != PV_FREE) {
            spoken += self->graph->phones[each->node] != PV_PAUSE;
            continue;
        }
        while (stay >= 0 && spoken < LEAST_ISOLATED_PHONES && ++stay < i)
            path->phones[stay] = (pv_path_phone){PV_FREE, path->phones[stay - 1].context, path->phones[stay].end};
        stay = i, spoken = 0;
    }
}

void pv_path_phones(const pv_word_tracker *self, const pv_word_path *path, int first, int count, int16_t *phones) {
    int tick = pv_max(first, self->start);
    for (const pv_path_phone *each = path->phones; each < path->phones + path->count; each++)
        for (; tick < pv_min(each->end, first + count); tick++)
            if (each->node != PV_FREE) phones[tick - first] = self->graph->phones[each->node];
}
