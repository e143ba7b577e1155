/* All allocation. A state owns one pv_memory, takes its arrays from it, tests `failed` once, and frees them at once. */
#ifndef PV_MEMORY_H
#define PV_MEMORY_H

#include "common.h"

/* It starts as {0}, or with a `room` of the caller's from which to take in place of malloc. */
typedef struct {
    uint8_t *room;
    size_t size, taken; /* the second is the room that all the arrays so far would need */
    struct pv_piece *last;
    bool failed;
} pv_memory;

/* Return `count` zeroed items, aligned to a cache line. On failure, return NULL and set `failed`. */
void *pv_take(pv_memory *memory, size_t count, size_t size);
#define PV_TAKE(memory, count, type) ((type *)pv_take(memory, count, sizeof(type)))

void pv_release(pv_memory *memory);

/* A new memory, which has what is left of this one's room, or else uses malloc as this one does. */
static inline pv_memory pv_rest_of(const pv_memory *memory) {
    return memory->room ? (pv_memory){memory->room + memory->taken, .size = memory->size - memory->taken}
                        : (pv_memory){0};
}

/* Bytes, or items of one type, whose number is not known beforehand. It starts as {0}. */
typedef struct {
    uint8_t *data;
    size_t size, room;
} pv_buffer;

/* Add `size` bytes, or zeros if `data` is NULL. Return where they are, or NULL if there is no memory. */
void *pv_append(pv_buffer *buffer, const void *data, size_t size);

void pv_remove(pv_buffer *buffer, size_t at, size_t size);
void pv_buffer_free(pv_buffer *buffer);

static inline pv_bytes pv_contents(const pv_buffer *buffer) {
    return buffer->data ? (pv_bytes){buffer->data, buffer->size} : PV_NO_BYTES;
}

/* Pointers in order. It starts as {0}. */
typedef struct {
    void **items;
    int count, room;
} pv_list;

/* Return false if there is no memory. */
bool pv_insert(pv_list *list, int at, void *item);

void pv_delete(pv_list *list, int at, int count);
void pv_list_free(pv_list *list, void (*free_item)(void *));

#endif
