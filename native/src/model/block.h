/* The block that `vocoder export` writes: named, flat arrays, used in place. vocoder/export/block.py has the layout.
 *
 * A read that finds anything amiss sets `damaged` and returns NULL or the lowest value allowed. So a reader takes all
 * that it needs, and tests the flag once before it looks into any array.
 */
#ifndef PV_MODEL_BLOCK_H
#define PV_MODEL_BLOCK_H

#include "common.h"

typedef enum { PV_U8, PV_I8, PV_U16, PV_I16, PV_I32, PV_F32 } pv_type;

typedef struct {
    const uint8_t *bytes;
    uint32_t size, entries;
} pv_block_part;

typedef struct {
    pv_block_part decoder, encoder; /* the second is {0} if there is none */
    bool damaged;
} pv_block;

/* Check the heading and the checksum of the part that some bytes begin with. If either is wrong, return {0}. */
pv_block_part pv_block_part_open(const void *bytes, size_t size);

/* How many items an array has, or 0 if there is none of that name. */
int pv_block_count(const pv_block *block, const char *name);

/* The array, which must have this type and number of items. */
const void *pv_block_array(pv_block *block, const char *name, pv_type type, int64_t count);

const float *pv_block_floats(pv_block *block, const char *name, int64_t count);

/* An array of indices, each of which must be under `limit`. */
const uint16_t *pv_block_indices(pv_block *block, const char *name, int64_t count, int limit);

/* A single value, which must lie from `low` to `high`. */
int pv_block_int(pv_block *block, const char *name, int low, int high);
float pv_block_float(pv_block *block, const char *name, float low, float high);

/* A name made of parts, as in pv_block_floats(block, pv_name(layer, "bias").text, outputs). */
typedef struct {
    char text[64];
} pv_block_name;

pv_block_name pv_name(const char *scope, const char *name); /* scope.name */
pv_block_name pv_numbered(const char *scope, int number);   /* scope.12, up to 99 */

#endif
