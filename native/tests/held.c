/* held MODEL: encode the longest silence that can be held. Print the bytes allocated at first, at most, and at last. */
#include "../programs/files.h"

#include <stdlib.h>

static size_t in_use, peak;

/* Each allocation is led by its size. */
typedef union {
    size_t size;
    max_align_t alignment;
} heading;

static void counted_free(void *data) {
    if (!data) return;
    in_use -= ((heading *)data)[-1].size;
    free((heading *)data - 1);
}

static void *counted_calloc(size_t count, size_t size) {
    heading *head = calloc(1, sizeof *head + count * size);
    if (!head) abort();
    in_use += head->size = count * size;
    if (in_use > peak) peak = in_use;
    return head + 1;
}

/* All of the encoder's memory comes through this file, whose copy here takes the place of the library's. */
static void *counted_realloc(void *data, size_t size);
#define malloc(size) counted_calloc(1, size)
#define calloc counted_calloc
#define realloc counted_realloc
#define free counted_free
#include "memory.c"

static void *counted_realloc(void *data, size_t size) {
    void *grown = counted_calloc(1, size);
    if (data) memcpy(grown, data, ((heading *)data)[-1].size);
    counted_free(data);
    return grown;
}

int main(int count, char **arguments) {
    static const int16_t second[PV_SAMPLE_RATE];
    if (count != 2) return WRONG_USAGE;
    pv_model *model = open_model(arguments[1]);
    pv_encoder *encoder;
    checked(pv_encoder_create(&encoder, model, &(pv_encoder_options){.caption = "Hello", .max_bytes = 9000}), "create");
    const size_t at_first = in_use;
    for (int i = 0; i < PV_MAX_HELD_S; i++) checked(pv_encoder_push(encoder, second, PV_SAMPLE_RATE), "push");
    checked(pv_encoder_finish(encoder), "finish");
    pv_encoder_destroy(encoder);

    /* One sample more is refused, before any is read. */
    checked(pv_encoder_create(&encoder, model, &(pv_encoder_options){.caption = "Hello"}), "create");
    if (pv_encoder_push(encoder, second, PV_MAX_HELD_S * PV_SAMPLE_RATE + 1) != PV_LIMIT_EXCEEDED) return FAILED;
    pv_encoder_destroy(encoder);
    pv_model_destroy(model);
    printf("[%zu, %zu, %zu]\n", at_first, peak, in_use);
    return 0;
}
