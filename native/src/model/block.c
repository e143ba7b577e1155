#include "model/block.h"

#include <float.h>

enum { VERSION = 1, ALIGNMENT = 8 };

typedef struct {
    char magic[4];
    uint32_t version;
    uint64_t sum, sum_of_sums; /* of the words after these */
    uint32_t size, entries;
} heading;

typedef struct {
    char name[52];
    uint32_t type, count, offset;
} entry;

/* Fletcher's checksum on 32-bit words: it takes a few milliseconds where a CRC would take tens. */
static bool passes_checksum(const heading *head) {
    const uint32_t *words = (const uint32_t *)head;
    uint64_t sum = 0, sum_of_sums = 0;
    for (size_t i = offsetof(heading, size) / 4; i < head->size / 4; i++) sum_of_sums += sum += words[i];
    return sum == head->sum && sum_of_sums == head->sum_of_sums;
}

pv_block_part pv_block_part_open(const void *bytes, size_t size) {
    const heading *head = bytes;
    if (size < sizeof *head || memcmp(head->magic, "PVMB", 4) != 0 || head->version != VERSION || head->size > size ||
        head->size < sizeof *head || head->size > INT32_MAX || head->size % ALIGNMENT ||
        head->entries > (head->size - sizeof *head) / sizeof(entry) || !passes_checksum(head))
        return (pv_block_part){0};
    return (pv_block_part){bytes, head->size, head->entries};
}

/* Return NULL unless there is an array of that name, which lies within its part. */
static const entry *find(const pv_block *block, const char *name, const uint8_t **items) {
    static const int ITEM_BYTES[] = {[PV_U8] = 1, [PV_I8] = 1, [PV_U16] = 2, [PV_I16] = 2, [PV_I32] = 4, [PV_F32] = 4};
    for (int p = 0; p < 2; p++) {
        const pv_block_part *part = p ? &block->encoder : &block->decoder;
        for (uint32_t i = 0; i < part->entries; i++) {
            const entry *each = (const entry *)(part->bytes + sizeof(heading)) + i;
            if (each->name[0] != name[0] || strncmp(each->name, name, sizeof each->name) != 0) continue;
            if (each->type > PV_F32 || each->offset % ALIGNMENT ||
                each->offset + (int64_t)each->count * ITEM_BYTES[each->type] > part->size)
                return NULL;
            *items = part->bytes + each->offset;
            return each;
        }
    }
    return NULL;
}

int pv_block_count(const pv_block *block, const char *name) {
    const uint8_t *items;
    const entry *found = find(block, name, &items);
    return found ? (int)found->count : 0;
}

const void *pv_block_array(pv_block *block, const char *name, pv_type type, int64_t count) {
    const uint8_t *items;
    const entry *found = find(block, name, &items);
    if (found && found->type == (uint32_t)type && found->count == count) return items;
    block->damaged = true;
    return NULL;
}

const float *pv_block_floats(pv_block *block, const char *name, int64_t count) {
    const float *values = pv_block_array(block, name, PV_F32, count);
    for (int64_t i = 0; values && i < count; i++) block->damaged |= !(values[i] >= -FLT_MAX && values[i] <= FLT_MAX);
    return values;
}

const uint16_t *pv_block_indices(pv_block *block, const char *name, int64_t count, int limit) {
    const uint16_t *indices = pv_block_array(block, name, PV_U16, count);
    uint16_t largest = 0;
    for (int64_t i = 0; indices && i < count; i++) largest = indices[i] > largest ? indices[i] : largest;
    block->damaged |= largest >= limit;
    return indices;
}

int pv_block_int(pv_block *block, const char *name, int low, int high) {
    const int32_t *value = pv_block_array(block, name, PV_I32, 1);
    if (value && *value >= low && *value <= high) return *value;
    block->damaged = true;
    return low;
}

float pv_block_float(pv_block *block, const char *name, float low, float high) {
    const float *value = pv_block_array(block, name, PV_F32, 1);
    if (value && *value >= low && *value <= high) return *value;
    block->damaged = true;
    return low;
}

pv_block_name pv_name(const char *scope, const char *name) {
    pv_block_name whole = {{0}};
    const char *parts[] = {scope, ".", name};
    int length = 0;
    for (int i = 0; i < PV_LENGTH(parts); i++)
        for (const char *c = parts[i]; *c && length < PV_LENGTH(whole.text) - 1; c++) whole.text[length++] = *c;
    return whole;
}

pv_block_name pv_numbered(const char *scope, int number) {
    const char digits[] = {(char)('0' + number / 10), (char)('0' + number % 10), 0};
    return pv_name(scope, digits + (number < 10));
}
