/* A head's keys and values each become a layer with 16-bit weights, whose products are quicker than floats'. */
#include "nets/attention.h"

enum {
    QUERIES = 32, /* whose attention is held at once */
    ROOM = (PV_MAX_KEYS + PV_PANEL - 1) / PV_PANEL * PV_PANEL,
    KEY_LEVELS = INT32_MAX / PV_LEVELS_16 / PV_HEAD,
    VALUE_LEVELS = INT32_MAX / PV_LEVELS_16 / ROOM
};
#define HEAD_SCALE 0.125f
#define ABSENT (-1e30f) /* the score of a key that only pads a panel */

struct pv_attention {
    pv_runtime runtime;
    int width;
    int16_t *keys, *values; /* of all the heads */
    int16_t key_panels[ROOM * PV_HEAD], value_panels[ROOM * PV_HEAD];
    float key_columns[3 * ROOM], value_columns[3 * PV_HEAD];
    float weights[QUERIES * ROOM], attended[QUERIES * PV_HEAD];
};

pv_attention *pv_attention_take(pv_memory *memory, pv_runtime runtime, int width) {
    pv_attention *self = PV_TAKE(memory, 1, pv_attention);
    if (!self) return NULL;
    self->runtime = runtime, self->width = width;
    self->keys = PV_TAKE(memory, ROOM * width, int16_t), self->values = PV_TAKE(memory, ROOM * width, int16_t);
    return self;
}

static void set_column(float *columns, int j, float scale, int total, float bias) {
    columns += j / PV_PANEL * 3 * PV_PANEL + j % PV_PANEL;
    columns[0] = scale, columns[PV_PANEL] = scale * (float)total, columns[2 * PV_PANEL] = bias;
}

/* The keys' centre is left out, since it adds the same to all of a query's scores. */
static pv_linear key_layer(pv_attention *self, const int16_t *key, int rows, int padded, float step) {
    for (int t = 0; t < padded; t++, key += self->width) {
        int16_t *panel = self->key_panels + t / PV_PANEL * PV_PANEL * PV_HEAD + t % PV_PANEL * 2;
        int total = 0;
        for (int k = 0; k < PV_HEAD; k++) total += key[k];
        for (int k = 0; k < PV_HEAD; k += 2) memcpy(panel + k * PV_PANEL, key + k, 2 * sizeof *key);
        set_column(self->key_columns, t, HEAD_SCALE * step, total, t < rows ? 0 : ABSENT);
    }
    return (pv_linear){PV_HEAD, padded, 16, PV_LEVELS_16, self->key_panels, self->key_columns};
}

/* The values' centre is a bias, since a query's weights add up to 1. */
static pv_linear value_layer(pv_attention *self, const int16_t *restrict values, int padded, pv_row_scale scale) {
    int16_t *restrict panel = self->value_panels;
    for (int first = 0; first < PV_HEAD; first += PV_PANEL) {
        int totals[PV_PANEL] = {0};
        for (int t = 0; t < padded; t += 2, panel += 2 * PV_PANEL) {
            const int16_t *even = values + t * self->width + first, *odd = even + self->width;
            for (int j = 0; j < PV_PANEL; j++)
                panel[2 * j] = even[j], panel[2 * j + 1] = odd[j], totals[j] += even[j] + odd[j];
        }
        for (int j = 0; j < PV_PANEL; j++)
            set_column(self->value_columns, first + j, scale.step, totals[j], scale.centre);
    }
    return (pv_linear){padded, PV_HEAD, 16, PV_LEVELS_16, self->value_panels, self->value_columns};
}

void pv_attend(pv_attention *self, float *queries, int count, const float *keys, const float *values, int rows) {
    const pv_operators *operators = self->runtime.operators;
    const int width = self->width, padded = pv_round_up(rows, PV_PANEL);
    const pv_row_scale key_scale = operators->quantise(keys, rows * width, KEY_LEVELS, PV_ROWS_I16, self->keys);
    const pv_row_scale value_scale = operators->quantise(values, rows * width, VALUE_LEVELS, PV_ROWS_I16, self->values);
    memset(self->values + rows * width, 0, (padded - rows) * width * sizeof *self->values);
    for (int head = 0; head < width; head += PV_HEAD) {
        const pv_linear scoring = key_layer(self, self->keys + head, rows, padded, key_scale.step);
        const pv_linear mixing = value_layer(self, self->values + head, padded, value_scale);
        for (int first = 0; first < count; first += QUERIES) {
            const int batch = pv_min(QUERIES, count - first);
            float *query = queries + first * width + head;
            pv_linear_run(&self->runtime, &scoring, query, width, batch, self->weights);
            const pv_inputs shares = {self->weights, padded, batch, PV_BY_SOFTMAX, NULL};
            pv_linears_run(&self->runtime, &mixing, 1, shares, false, (float *[]){self->attended});
            for (int i = 0; i < batch; i++)
                memcpy(query + i * width, self->attended + i * PV_HEAD, PV_HEAD * sizeof *query);
        }
    }
}
