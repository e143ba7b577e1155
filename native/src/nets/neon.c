/* The operators for 32- and 64-bit Arm with NEON, and with the dot product of Armv8.2. */
#include "nets/operators.h"

#ifdef PV_NEON
#include <arm_neon.h>
#if defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

#define TUNED static inline __attribute__((always_inline))
#define LANES 4
#include "nets/lanes.h"

/* Rows that go together: the 32-bit processor has half the registers. */
enum { ROWS = sizeof(void *) / 2 };

/* Two outputs' sums are in each of a and b, in halves. */
TUNED int32x4_t join_halves(int32x4_t a, int32x4_t b) {
    return vcombine_s32(vpadd_s32(vget_low_s32(a), vget_high_s32(a)), vpadd_s32(vget_low_s32(b), vget_high_s32(b)));
}

TUNED int32x2_t twice(const char *four_bytes) {
    int32_t word;
    memcpy(&word, four_bytes, sizeof word);
    return vdup_n_s32(word);
}

/* Inputs of 127 at most and weights of 64 let four products add up in 16 bits. */
TUNED int32x4_t add_8(int32x4_t sums, const char *x, const char *w) {
    int16x8_t products = vdupq_n_s16(0);
    UNROLLED for (int k = 0; k < PV_DEPTH_STEP; k += 4) products =
        vmlal_s8(products, vreinterpret_s8_s32(twice(x + k)), vld1_s8((const int8_t *)w + k * PV_PANEL));
    return vpadalq_s16(sums, products);
}

TUNED int32x4_t add_16(int32x4_t sums, const char *x, const char *w) {
    UNROLLED for (int k = 0; k < PV_DEPTH_STEP; k += 4) sums =
        vmlal_s16(sums, vreinterpret_s16_s32(twice(x + k)), vld1_s16((const void *)(w + k * PV_PANEL)));
    return sums;
}

TUNED void tile(const char *x, int row_bytes, const char *panel, int32_t *sums, bool narrow) {
    for (int rows = PV_TILE_ROWS; rows > 0; rows -= ROWS, x += ROWS * row_bytes, sums += ROWS * PV_PANEL)
        for (int j = 0; j < PV_PANEL; j += 4) {
            int32x4_t halved[ROWS][2] = {{{0}}};
            for (int k = 0; k < row_bytes; k += PV_DEPTH_STEP) UNROLLED for (int i = 0; i < 2 * ROWS; i++) {
                    const char *inputs = x + i / 2 * row_bytes + k, *w = panel + k * PV_PANEL + 4 * j + i % 2 * 8;
                    int32x4_t *sum = &halved[i / 2][i % 2];
                    *sum = narrow ? add_8(*sum, inputs, w) : add_16(*sum, inputs, w);
                }
            UNROLLED for (int i = 0; i < ROWS; i++)
                vst1q_s32(sums + i * PV_PANEL + j, join_halves(halved[i][0], halved[i][1]));
        }
}

TUNED void tile_8(const char *x, int depth, const char *panel, int32_t *sums) { tile(x, depth, panel, sums, true); }
TUNED void tile_16(const char *x, int depth, const char *panel, int32_t *sums) {
    tile(x, 2 * depth, panel, sums, false);
}
PRODUCT(static, neon_8, tile_8, 1, 1)
PRODUCT(static, neon_16, tile_16, 2, 2)
static const pv_operators NEON = {"NEON", PV_ROWS_I8, NULL, neon_8, neon_16, LANE_OPERATORS};

#ifdef __aarch64__
#ifdef __clang__
__attribute__((target("dotprod")))
#else
__attribute__((target("arch=armv8.2-a+dotprod")))
#endif
static void dot_tile(const char *x, int depth, const int8_t *w, int32_t *sums) {
    int32x4_t totals[PV_TILE_ROWS][4] = {{{0}}};
    for (int k = 0; k < depth; k += 4, w += 4 * PV_PANEL) UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
            int32_t word;
            memcpy(&word, x + i * depth + k, sizeof word);
            UNROLLED for (int j = 0; j < 4; j++) totals[i][j] =
                vdotq_s32(totals[i][j], vld1q_s8(w + 16 * j), (int8x16_t)vdupq_n_s32(word));
        }
    memcpy(sums, totals, sizeof totals);
}

PRODUCT(static, dot_8, dot_tile, 1, 1)
static const pv_operators DOT = {"NEON dot product", PV_ROWS_I8, NULL, dot_8, neon_16, LANE_OPERATORS};

static const pv_operators *dot_if_present(void) {
#if defined(__ARM_FEATURE_DOTPROD)
    return &DOT;
#elif defined(__linux__)
    enum { ASIMDDP = 1 << 20 };
    return getauxval(AT_HWCAP) & ASIMDDP ? &DOT : NULL;
#else
    return (void)DOT, NULL;
#endif
}
#else
static const pv_operators *dot_if_present(void) { return NULL; }
#endif

const pv_operators *pv_tuned_operators(int number) {
    return number == 0 ? &NEON : number == 1 ? dot_if_present() : NULL;
}
#endif
