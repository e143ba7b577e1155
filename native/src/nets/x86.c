/* The operators for x86-64 with AVX2, and with either form of VNNI. Only these functions are compiled for those. */
#include "nets/operators.h"

#ifdef PV_X86
#include <cpuid.h>
#include <immintrin.h>

#define FOR(features) static inline __attribute__((target("avx2,fma" features)))
#define TUNED FOR("") __attribute__((always_inline))
#define LANES 8
#include "nets/avx2.h"

/* Define a tile of a PRODUCT, given how to add to each 32-bit sum the products of its four bytes of x and of w. Two
 * registers of weights are taken at once, so that eight sums are under way: the halves of one step, or else two steps.
 */
#define TILE(name, features, bits, item_bytes, accumulate)                                                             \
    FOR(features) void name(const char *x, int depth, const char *w, int32_t *sums) {                                  \
        typedef uint32_t lanes __attribute__((vector_size((bits) / 8), aligned(1), may_alias));                        \
        typedef __m##bits##i operand;                                                                                  \
        const int row_bytes = depth * (item_bytes), steps = (bits) / 256;                                              \
        lanes totals[PV_TILE_ROWS][2], weights[2];                                                                     \
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) totals[i][0] = totals[i][1] = (lanes){0};                      \
        for (int k = 0; k < row_bytes; k += 4 * steps, w += sizeof weights) {                                          \
            UNROLLED for (int j = 0; j < 2; j++) weights[j] = ((const lanes *)w)[j];                                   \
            UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) UNROLLED for (int j = 0; j < 2; j++) {                     \
                const lanes inputs = word_at(x + i * row_bytes + k + 4 * (j % steps)) + (lanes){0};                    \
                totals[i][j] = (lanes)accumulate((operand)totals[i][j], (operand)inputs, (operand)weights[j]);         \
            }                                                                                                          \
        }                                                                                                              \
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {                                                              \
            if (steps == 2) totals[i][0] += totals[i][1];                                                              \
            UNROLLED for (int j = 0; j < 2 / steps; j++)((lanes *)(sums + i * PV_PANEL))[j] = totals[i][j];            \
        }                                                                                                              \
    }

TUNED __m256i add_pairs(__m256i sums, __m256i x, __m256i w) { return _mm256_add_epi32(sums, _mm256_madd_epi16(x, w)); }

TILE(avx2_tile_16, "", 256, 2, add_pairs)
PRODUCT(FOR(""), avx2_16, avx2_tile_16, 2, 2)
static const pv_operators AVX2 = {"AVX2", PV_ROWS_U8, survey, avx2_8, avx2_16, LANE_OPERATORS};

#if __has_include(<avxvnniintrin.h>) /* since GCC 11 and Clang 12 */
#define AVX_VNNI (1 << 4)
TILE(vnni_tile_8, ",avxvnni", 256, 1, _mm256_dpbusd_avx_epi32)
TILE(vnni_tile_16, ",avxvnni", 256, 2, _mm256_dpwssd_avx_epi32)
PRODUCT(FOR(",avxvnni"), vnni_8, vnni_tile_8, 1, 1)
PRODUCT(FOR(",avxvnni"), vnni_16, vnni_tile_16, 2, 2)
static const pv_operators VNNI = {"AVX-VNNI", PV_ROWS_U8, NULL, vnni_8, vnni_16, LANE_OPERATORS};
#endif

#define AVX512 ",avx512f,avx512vnni"
TILE(vnni512_tile_8, AVX512, 512, 1, _mm512_dpbusd_epi32)
TILE(vnni512_tile_16, AVX512, 512, 2, _mm512_dpwssd_epi32)
PRODUCT(FOR(AVX512), vnni512_8, vnni512_tile_8, 1, 1)
PRODUCT(FOR(AVX512), vnni512_16, vnni512_tile_16, 2, 2)
static const pv_operators VNNI512 = {"AVX-512 VNNI", PV_ROWS_U8, NULL, vnni512_8, vnni512_16, LANE_OPERATORS};

typedef struct {
    unsigned a, b, c, d;
} registers;

static registers cpuid(unsigned leaf, unsigned subleaf) {
    registers r = {0};
    __get_cpuid_count(leaf, subleaf, &r.a, &r.b, &r.c, &r.d);
    return r;
}

static bool has(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/* Which registers the operating system saves. */
__attribute__((target("xsave"))) static unsigned saved_state(void) { return (unsigned)_xgetbv(0); }

const pv_operators *pv_tuned_operators(int number) {
    enum { YMM_STATE = 0x06, ZMM_STATE = 0xE6 };
    if (!has(cpuid(1, 0).c, bit_OSXSAVE | bit_FMA) || !has(saved_state(), YMM_STATE)) return NULL;
    const registers extended = cpuid(7, 0);
    if (!has(extended.b, bit_AVX2)) return NULL;
    const pv_operators *sets[3] = {&AVX2};
    int count = 1;
#ifdef AVX_VNNI
    if (extended.a >= 1 && has(cpuid(7, 1).a, AVX_VNNI)) sets[count++] = &VNNI;
#endif
    if (has(saved_state(), ZMM_STATE) && has(extended.b, bit_AVX512F) && has(extended.c, bit_AVX512VNNI))
        sets[count++] = &VNNI512;
#ifdef PV_AVX2_ONLY /* to time it on a processor that has more */
    count = 1;
#endif
    return number < count ? sets[number] : NULL;
}
#endif
