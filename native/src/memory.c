#include "memory.h"

#include <stdlib.h>

enum { ALIGNMENT = 64, LEAST_ROOM = 64 };

struct pv_piece {
    struct pv_piece *before;
};

#ifdef __wasm__
/* There, calloc writes even to fresh pages, which would otherwise take no memory until they were used. */
static void *zeroed(size_t size) {
    volatile uint64_t *words = malloc(size + sizeof *words);
    for (size_t i = 0; words && i <= size / sizeof *words; i++)
        if (words[i]) words[i] = 0;
    return (void *)words;
}
#else
static void *zeroed(size_t size) { return calloc(1, size); }
#endif

static uint8_t *from_malloc(pv_memory *memory, size_t size) {
    struct pv_piece *piece = zeroed(sizeof *piece + size);
    if (!piece) return NULL;
    piece->before = memory->last;
    memory->last = piece;
    return (uint8_t *)(piece + 1);
}

static uint8_t *from_room(const pv_memory *memory, size_t size) {
    return size <= memory->size - memory->taken ? memset(memory->room + memory->taken, 0, size) : NULL;
}

void *pv_take(pv_memory *memory, size_t count, size_t size) {
    const size_t padded = count * size + ALIGNMENT;
    uint8_t *items = count > SIZE_MAX / 2 / size ? NULL
                     : memory->room              ? from_room(memory, padded)
                                                 : from_malloc(memory, padded);
    if (!items) {
        memory->failed = true;
        return NULL;
    }
    memory->taken += padded;
    return items + (ALIGNMENT - (uintptr_t)items % ALIGNMENT) % ALIGNMENT;
}

void pv_release(pv_memory *memory) {
    while (memory->last) {
        struct pv_piece *piece = memory->last;
        memory->last = piece->before;
        free(piece);
    }
}

void *pv_append(pv_buffer *buffer, const void *data, size_t size) {
    if (size > SIZE_MAX / 4 - buffer->size) return NULL;
    const size_t needed = buffer->size + size;
    if (!buffer->data || needed > buffer->room) {
        const size_t room = needed + needed / 2 + LEAST_ROOM;
        uint8_t *grown = realloc(buffer->data, room);
        if (!grown) return NULL;
        buffer->data = grown;
        buffer->room = room;
    }
    uint8_t *end = buffer->data + buffer->size;
    buffer->size = needed;
    return data ? memcpy(end, data, size) : memset(end, 0, size);
}

void pv_remove(pv_buffer *buffer, size_t at, size_t size) {
    if (size) memmove(buffer->data + at, buffer->data + at + size, buffer->size - at - size);
    buffer->size -= size;
}

void pv_buffer_free(pv_buffer *buffer) {
    free(buffer->data);
    *buffer = (pv_buffer){0};
}

bool pv_insert(pv_list *list, int at, void *item) {
    if (list->count == list->room) {
        const int room = 2 * list->room + 4;
        void **grown = realloc(list->items, room * sizeof *grown);
        if (!grown) return false;
        list->items = grown;
        list->room = room;
    }
    memmove(list->items + at + 1, list->items + at, (list->count++ - at) * sizeof item);
    list->items[at] = item;
    return true;
}

void pv_delete(pv_list *list, int at, int count) {
    list->count -= count;
    if (count) memmove(list->items + at, list->items + at + count, (list->count - at) * sizeof *list->items);
}

void pv_list_free(pv_list *list, void (*free_item)(void *)) {
    for (int i = 0; i < list->count; i++) free_item(list->items[i]);
    free(list->items);
    *list = (pv_list){0};
}
