/* The product of bytes with AVX2 alone, for x86.c.
 *
 * One multiplication adds pairs of products in 16 bits, and it takes a second to widen them. That is put off for a run
 * of 64 inputs, over which each lane adds 32 products. The sums may wrap, but with the inputs measured from their mean
 * m, the true sum is at most |x - m| |w| in size (Cauchy and Schwarz). Nearly always, only one number that small has
 * the 16 bits that were found. Where two do, the run is widened at every step instead, so the result is always exact.
 */
#ifndef PV_NETS_AVX2_H
#define PV_NETS_AVX2_H

#include "nets/lanes.h"

enum {
    RUN = 64,
    RUN_STEPS = RUN / 4,
    STEP_BYTES = 4 * PV_PANEL,
    LARGEST_WEIGHTS = 363, /* |w| of a lane, since weights have 7 bits */
    HOPELESS_BOUND = 52000 /* beyond which a run's 16 bits seldom settle it */
};

typedef uint16_t shorts __attribute__((vector_size(32)));

TUNED __m256i vector_at(const void *from) { return _mm256_loadu_si256(from); }

TUNED uint32_t word_at(const char *from) {
    uint32_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

TUNED shorts pair_products(__m256i x, __m256i w) { return (shorts)_mm256_maddubs_epi16(x, w); }
TUNED ints widened(shorts sums, short gain) { return (ints)_mm256_madd_epi16((__m256i)sums, _mm256_set1_epi16(gain)); }

TUNED uint16_t root_above(int square) { return (uint16_t)(sqrtf((float)square) + 1); }

/* ---- The inputs' sizes ---- */

/* A tile's survey is its mean, and then for each whole run the largest |x - mean| of a lane. */
TUNED uint16_t *survey_of(const pv_rows *x, int first) { return x->survey + first * (x->depth / PV_DEPTH_STEP); }

TUNED short mean_of(const char *inputs, int count) {
    __m256i sums = {0};
    for (int k = 0; k < count; k += sizeof sums) sums += _mm256_sad_epu8(vector_at(inputs + k), (__m256i){0});
    return (short)((sums[0] + sums[1] + sums[2] + sums[3]) / count);
}

/* The largest |x - mean|^2 in a run, over the rows of a tile and their two lanes. */
TUNED int largest_square(const char *inputs, int depth, short mean) {
    __m128i largest = {0};
    UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
        ints squares = {0}; /* the lanes take turns */
        UNROLLED for (int k = 0; k < RUN; k += 16) {
            const __m256i wide = _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(inputs + i * depth + k)));
            const __m256i centred = _mm256_sub_epi16(wide, _mm256_set1_epi16(mean));
            squares += (ints)_mm256_madd_epi16(centred, centred);
        }
        const __m128i half =
            _mm_add_epi32(_mm256_castsi256_si128((__m256i)squares), _mm256_extracti128_si256((__m256i)squares, 1));
        largest = _mm_max_epi32(largest, _mm_add_epi32(half, _mm_srli_si128(half, 8)));
    }
    return pv_max(_mm_cvtsi128_si32(largest), _mm_extract_epi32(largest, 1));
}

FOR("") void survey(pv_rows *x) {
    for (int first = 0; first < x->count; first += PV_TILE_ROWS) {
        const char *tile = (const char *)x->q + first * x->depth;
        uint16_t *found = survey_of(x, first);
        const short mean = mean_of(tile, PV_TILE_ROWS * x->depth);
        *found++ = (uint16_t)mean;
        for (int k = 0; k + RUN <= x->depth; k += RUN) *found++ = root_above(largest_square(tile + k, x->depth, mean));
        for (int i = first; i < pv_min(first + PV_TILE_ROWS, x->count); i++)
            x->scales[i].centre += (float)mean * x->scales[i].step;
    }
}

/* ---- The product ---- */

typedef struct {
    shorts totals[PV_MAX_WIDTH / RUN][2]; /* of each lane's weights in each run, for the two halves of the panel */
    uint16_t norms[PV_MAX_WIDTH / RUN];   /* the largest |w| of a lane */
} panel_survey;

TUNED void survey_run(const char *w, int steps, panel_survey *found, int run) {
    shorts totals[2] = {{0}};
    __m256i squares[2] = {{0}};
    for (int step = 0; step < steps; step++) UNROLLED for (int half = 0; half < 2; half++, w += sizeof(__m256i)) {
            const __m256i weights = vector_at(w), sizes = _mm256_abs_epi8(weights);
            totals[half] += pair_products(_mm256_set1_epi8(1), weights);
            squares[half] = _mm256_adds_epu16(squares[half], _mm256_maddubs_epi16(sizes, sizes));
        }
    const __m256i both = _mm256_max_epu16(squares[0], squares[1]);
    const __m128i largest = _mm_max_epu16(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1));
    const uint16_t square = (uint16_t)~_mm_cvtsi128_si32(_mm_minpos_epu16(~largest));
    found->norms[run] = square < UINT16_MAX ? root_above(square) : LARGEST_WEIGHTS;
    found->totals[run][0] = totals[0], found->totals[run][1] = totals[1];
}

/* Whether no number within `bound` of 0 has the bits of a lane, but the lane's own. */
TUNED bool are_certain(const shorts *lanes, int bound) {
    __m256i largest = {0};
    UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) largest =
        _mm256_max_epu16(largest, _mm256_abs_epi16((__m256i)lanes[i]));
    return !_mm256_movemask_epi8((__m256i)((shorts)largest > (uint16_t)(UINT16_MAX - bound)));
}

/* Return false, with nothing added, if the run's sums may not fit 16 bits. */
TUNED bool add_whole_run(const char *x, int depth, const char *w, const shorts *totals, short mean, int bound,
                         ints *sums) {
    if (bound > HOPELESS_BOUND) return false;
    shorts lanes[2 * PV_TILE_ROWS];
    UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) lanes[i] = totals[i % 2] * (uint16_t)-mean;
    UNROLLED for (int step = 0; step < RUN_STEPS; step++, x += 4, w += STEP_BYTES) {
        const __m256i first = vector_at(w), second = vector_at(w + sizeof first);
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
            const __m256i inputs = _mm256_set1_epi32((int)word_at(x + i * depth));
            lanes[2 * i] += pair_products(inputs, first), lanes[2 * i + 1] += pair_products(inputs, second);
            __asm__(""
                    : "+x"(lanes[2 * i]), "+x"(lanes[2 * i + 1])); /* or the compiler reorders the sums, and spills */
        }
    }
    if (bound > INT16_MAX && !are_certain(lanes, bound)) return false;
    UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) sums[i] += widened(lanes[i], 1);
    return true;
}

TUNED void add_by_steps(const char *x, int depth, const char *w, int steps, const shorts *totals, short mean,
                        ints *sums) {
    ints wide[2 * PV_TILE_ROWS];
    UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) wide[i] = sums[i] - widened(totals[i % 2], mean);
    for (int step = 0; step < steps; step++, x += 4, w += STEP_BYTES)
        UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) {
            const __m256i inputs = _mm256_set1_epi32((int)word_at(x + i / 2 * depth));
            wide[i] += widened(pair_products(inputs, vector_at(w + i % 2 * sizeof inputs)), 1);
        }
    UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) sums[i] = wide[i];
}

FOR("") void avx2_8(const pv_rows *x, const void *panel, pv_results to) {
    const int depth = x->depth;
    panel_survey weights;
    for (int k = 0; k < depth; k += RUN)
        survey_run((const char *)panel + k * PV_PANEL, pv_min(RUN, depth - k) / 4, &weights, k / RUN);
    for (int first = 0; first < x->count; first += PV_TILE_ROWS) {
        const char *tile = (const char *)x->q + first * depth;
        const uint16_t *found = survey_of(x, first);
        const short mean = (short)*found++;
        ints sums[2 * PV_TILE_ROWS];
        UNROLLED for (int i = 0; i < 2 * PV_TILE_ROWS; i++) sums[i] = (ints){0};
        prefetch_next(x, first, panel, PV_PANEL * depth, to);
        for (int k = 0, run = 0; k < depth; k += RUN, run++) {
            const char *w = (const char *)panel + k * PV_PANEL;
            __asm__("" : "+m"(sums)); /* which leaves the registers to the run */
            const int bound = k + RUN <= depth ? weights.norms[run] * found[run] : INT32_MAX;
            if (!add_whole_run(tile + k, depth, w, weights.totals[run], mean, bound, sums))
                add_by_steps(tile + k, depth, w, pv_min(RUN, depth - k) / 4, weights.totals[run], mean, sums);
        }
        dequantise((const int32_t *)sums, x, first, to);
    }
}

#endif
