#include "hmm/word_search.h"

#include "dsp/vectors.h"
#include "hmm/pruning.h"

#include <float.h>

enum {
    NEAR = 16,   /* contexts ahead at which any hypothesis in the loop may return to a transcript */
    BEHIND = 64, /* and at which the best may */
    FAR = 256,
    MOST_WORD_ENDS = 64, /* contexts that begin a word at one tick */
    MAX_STATES = 1 << PV_POSITION_BITS,
    ROOM = 3 * PV_MOST_HYPOTHESES + 4 * FAR,
    SLOT_BITS = 13,
    MAX_ENDS = 1 << 15
};

typedef struct {
    int node, context;
    float totals[MAX_STATES];
    uint16_t origins[MAX_STATES]; /* the end of the phone before */
} hypothesis;

typedef struct {
    int at; /* a node or a context */
    int origin;
    float total;
} departure;

struct pv_word_search {
    const pv_network *network;
    const pv_word_graph *graph;
    pv_word_costs costs;
    int ticks, forgotten, count, room;
    float best, floor;
    hypothesis alive[ROOM];
    float tops[ROOM]; /* each hypothesis's best total */

    int end_count; /* the first stands for all that is forgotten */
    pv_path_phone ends[MAX_ENDS];
    uint16_t parents[MAX_ENDS], renumbered[MAX_ENDS];

    /* Within one tick. */
    const float *scores;
    float free_score;
    uint16_t slots[1 << SLOT_BITS]; /* finds a hypothesis by its node and context, counting from 1 */
    departure leavers[ROOM], word_ends[MOST_WORD_ENDS];
    int leaver_count, word_count;
};

pv_word_search *pv_word_search_take(pv_memory *memory, const pv_network *network) {
    pv_word_search *self = PV_TAKE(memory, 1, pv_word_search);
    if (self) self->network = network;
    return self;
}

static int tree_of(const pv_word_search *self, int context) { return pv_min(context, self->graph->trees - 1); }

void pv_word_search_start(pv_word_search *self, const pv_word_graph *graph, pv_word_costs costs) {
    self->graph = graph, self->costs = costs, self->room = 3 * costs.most + 4 * FAR;
    self->ticks = self->forgotten = 0, self->count = self->end_count = 1;
    self->best = self->tops[0] = 0, self->floor = -INFINITY;
    self->alive[0] = (hypothesis){.node = graph->first_child[1 + tree_of(self, graph->start)], .context = graph->start};
}

void pv_word_search_forget(pv_word_search *self, int tick) { self->forgotten = tick; }

/* Move to the front the ends that lead to a hypothesis, and renumber them. */
static void sweep(pv_word_search *self, int forgotten) {
    uint16_t *places = self->renumbered;
    const int states = self->network->model->states, count = self->end_count;
    memset(places, 0, count * sizeof *places);
    for (int i = 0; i < self->count; i++)
        for (int state = 0; state < states; state++) places[self->alive[i].origins[state]] = 1;
    for (int i = count - 1; i > 0; i--)
        if ((places[i] = places[i] && self->ends[i].end >= forgotten)) places[self->parents[i]] = 1;
    places[0] = 0, self->end_count = 1;
    for (int i = 1; i < count; i++) {
        if (!places[i]) continue;
        self->ends[self->end_count] = self->ends[i], self->parents[self->end_count] = places[self->parents[i]];
        places[i] = (uint16_t)self->end_count++;
    }
    for (int i = 0; i < self->count; i++)
        for (int state = 0; state < states; state++)
            self->alive[i].origins[state] = places[self->alive[i].origins[state]];
}

/* Where the table has a hypothesis, or where it would. */
static uint16_t *slot_of(pv_word_search *self, int node, int context) {
    for (uint32_t at = ((uint32_t)node * 40503u + (uint32_t)context) * 2654435761u >> (32 - SLOT_BITS);; at++) {
        uint16_t *slot = &self->slots[at % (1 << SLOT_BITS)];
        if (!*slot || (self->alive[*slot - 1].node == node && self->alive[*slot - 1].context == context)) return slot;
    }
}

/* Keep the hypotheses above the floor. Those in the loop get twice the beam, so that a way out is left. */
static void prune(pv_word_search *self) {
    const float floors[] = {self->floor, self->floor - self->costs.beam};
    int kept = 0;
    for (int i = 0; i < self->count; i++) {
        const bool stays = !(self->tops[i] < floors[self->alive[i].node == PV_FREE]);
        self->alive[kept] = self->alive[i];
        kept += stays;
    }
    self->count = kept;
}

/* Each hypothesis moves on within its phone. Unpredictable conditions are used as 0 or 1, since branches are slow. */
static void advance(pv_word_search *self) {
    static const float INCLUDED[MAX_STATES] = {0}; /* the loop's scores include its transitions */
    const int states = self->network->model->states, last = states - 1;
    const float shift = self->best, floor = pv_larger(self->floor, -FLT_MAX);
    float best = -INFINITY, free_scores[MAX_STATES];
    int leavers = 0;
    for (int state = 0; state < states; state++) free_scores[state] = self->free_score;
    memset(self->slots, 0, sizeof self->slots);
    for (int i = 0; i < self->count; i++) {
        hypothesis *each = &self->alive[i];
        const bool is_free = each->node == PV_FREE;
        const int column = self->graph->phones[each->node] * states, end = self->end_count + leavers;
        const float *loops = is_free ? INCLUDED : self->network->loops + column;
        const float *exits = is_free ? INCLUDED : self->network->exits + column;
        const float *scores = is_free ? free_scores : self->scores + column;
        const float leaving = each->totals[last] + exits[last];
        self->ends[end] = (pv_path_phone){each->node, each->context, self->ticks};
        self->parents[end] = each->origins[last];
        self->leavers[leavers] = (departure){each->node, end, leaving - shift};
        leavers += leaving >= floor;

        float top = -INFINITY, moved = -INFINITY;
        for (int state = 0, mover = 0; state < states; state++) {
            const float total = each->totals[state], stayed = total + loops[state];
            const int origin = each->origins[state];
            each->origins[state] = (uint16_t)(origin + (moved > stayed) * (mover - origin));
            each->totals[state] = pv_larger(moved, stayed) + scores[state] - shift;
            top = pv_larger(top, each->totals[state]);
            moved = total + exits[state], mover = origin;
        }
        self->tops[i] = top, best = pv_larger(best, top);
        *slot_of(self, each->node, each->context) = (uint16_t)(i + 1);
    }
    self->best = best, self->leaver_count = leavers, self->end_count += leavers;
    self->floor = pv_pruning_floor(self->tops, self->count, best, best - self->costs.beam, self->costs.most);
}

static void enter(pv_word_search *self, int node, int context, int origin, float total) {
    uint16_t *slot = slot_of(self, node, context);
    if (!*slot) {
        if (self->count == self->room) return;
        self->alive[self->count] = (hypothesis){.node = node, .context = context};
        for (int state = 0; state < MAX_STATES; state++) self->alive[self->count].totals[state] = -INFINITY;
        self->tops[self->count++] = total;
        *slot = (uint16_t)self->count;
    }
    hypothesis *found = &self->alive[*slot - 1];
    if (total <= found->totals[0]) return;
    found->totals[0] = total, found->origins[0] = (uint16_t)origin;
    self->tops[*slot - 1] = pv_larger(self->tops[*slot - 1], total);
}

/* Begin each child of a node. */
static void branch(pv_word_search *self, int node, int context, int origin, float total) {
    const pv_word_graph *graph = self->graph;
    const float step = self->costs.bit / PV_STEPS_IN_BIT;
    const int states = self->network->model->states;
    if (total < self->floor) return;
    total += step * graph->least_steps[node] - self->costs.phone;
    for (int child = graph->first_child[node]; child < graph->first_child[node + 1]; child++) {
        const float entered = total - step * graph->least_steps[child] + self->scores[graph->phones[child] * states];
        if (entered >= self->floor) enter(self, child, context, origin, entered);
    }
}

/* Keep the best way into each context that follows a word of this node. */
static void end_words(pv_word_search *self, departure leaver) {
    const pv_word_graph *graph = self->graph;
    const float least = self->best - self->costs.word_beam;
    if (leaver.total < least) return;
    for (int k = graph->first_word[leaver.at]; k < graph->first_word[leaver.at + 1]; k++) {
        const int paid = graph->least_steps[leaver.at];
        int steps = paid, after = self->ends[leaver.origin].context, j = 0;
        if (graph->words[k] != PV_PAUSE_WORD) after = pv_follow(graph, after, graph->words[k], &steps);
        const float total = leaver.total - self->costs.bit / PV_STEPS_IN_BIT * (float)(steps - paid);
        if (total < least) continue;
        while (j < self->word_count && self->word_ends[j].at != after) j++;
        if (j == MOST_WORD_ENDS || (j < self->word_count && total <= self->word_ends[j].total)) continue;
        self->word_ends[j] = (departure){after, leaver.origin, total};
        self->word_count = pv_max(self->word_count, j + 1);
    }
}

/* Return from the loop to the contexts from `first` to `end`, at a cost for each passed over. */
static void rejoin(pv_word_search *self, departure leaver, int first, int end) {
    const int here = self->ends[leaver.origin].context;
    for (int context = pv_max(first, 0); context < pv_min(end, self->graph->trees); context++) {
        const float cost = context < here ? INFINITY : self->costs.skip * (float)(context - here);
        branch(self, 1 + context, context, leaver.origin, leaver.total - pv_smaller(cost, self->costs.jump));
    }
}

float pv_word_search_push(pv_word_search *self, const float *scores, float free_score) {
    if (self->end_count + self->count > MAX_ENDS) sweep(self, self->forgotten);
    if (self->end_count + self->count > MAX_ENDS) sweep(self, self->ticks);
    self->scores = scores, self->free_score = free_score, self->word_count = 0;
    prune(self);
    advance(self);
    departure best_free = {.total = -INFINITY};
    for (const departure *leaver = self->leavers; leaver < self->leavers + self->leaver_count; leaver++) {
        const int context = self->ends[leaver->origin].context;
        if (leaver->at == PV_FREE) {
            if (leaver->total > best_free.total) best_free = *leaver;
            rejoin(self, *leaver, context, context + NEAR);
        } else {
            branch(self, leaver->at, context, leaver->origin, leaver->total);
            end_words(self, *leaver);
        }
    }
    for (const departure *end = self->word_ends; end < self->word_ends + self->word_count; end++) {
        const int tree = tree_of(self, end->at);
        branch(self, 1 + tree, end->at, end->origin, end->total);
        if (end->total >= self->floor)
            enter(self, PV_FREE, tree, end->origin, end->total - self->costs.escape + free_score);
    }
    /* While the loop leads, the speaker may be anywhere. Far places take turns, so a tick's work is bounded. */
    if (self->graph->trees > 1 && best_free.total >= self->best - self->costs.skip) {
        const int here = self->ends[best_free.origin].context,
                  turn = self->ticks % pv_ceil_div(self->graph->trees, FAR) * FAR;
        rejoin(self, best_free, turn, turn + FAR);
        rejoin(self, best_free, here - BEHIND, here + FAR);
    }
    self->ticks++;
    return self->best;
}

void pv_word_search_best(const pv_word_search *self, bool ended, pv_word_path *path) {
    pv_path_phone last = {PV_FREE, 0, self->ticks};
    float best = -INFINITY;
    int origin = 0;
    for (const hypothesis *each = self->alive; each < self->alive + self->count; each++) {
        const int left = ended ? self->graph->trees - 1 - tree_of(self, each->context) : 0;
        const float unsaid = pv_smaller(self->costs.skip * (float)left, self->costs.jump) +
                             (left && each->node != PV_FREE ? self->costs.escape : 0);
        for (int state = 0; state < self->network->model->states; state++) {
            if (each->totals[state] - unsaid <= best) continue;
            best = each->totals[state] - unsaid, origin = each->origins[state];
            last.node = each->node, last.context = each->context;
        }
    }
    int first = PV_MAX_PATH - 1;
    for (path->phones[first] = last; origin && first; origin = self->parents[origin])
        path->phones[--first] = self->ends[origin];
    path->count = PV_MAX_PATH - first;
    memmove(path->phones, path->phones + first, path->count * sizeof last);
}
