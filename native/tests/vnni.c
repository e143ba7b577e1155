/* The test of the operators, with x86.c's VNNI kernels on a processor that has only AVX2: their instructions are
 * written out in C, and the processor is said to have them. */
#include "nets/operators.h"

#ifdef PV_X86
#include <cpuid.h>
#include <immintrin.h>

/* Add to each 32-bit lane of `sums` the products of that lane's items of x and of w. */
#define DOT_PRODUCTS(x_type, w_type, sums, x, w)                                                                       \
    __extension__({                                                                                                    \
        union {                                                                                                        \
            __typeof__(sums) vector;                                                                                   \
            x_type inputs[sizeof(sums) / sizeof(x_type)];                                                              \
            w_type weights[sizeof(sums) / sizeof(w_type)];                                                             \
            int32_t lanes[sizeof(sums) / 4];                                                                           \
        } a = {x}, b = {w}, c = {sums};                                                                                \
        for (int n = 0; n < PV_LENGTH(a.inputs); n++) c.lanes[n * sizeof(x_type) / 4] += a.inputs[n] * b.weights[n];   \
        c.vector;                                                                                                      \
    })

#undef _mm256_dpbusd_avx_epi32
#undef _mm256_dpwssd_avx_epi32
#undef _xgetbv
#define _mm256_dpbusd_avx_epi32(...) DOT_PRODUCTS(uint8_t, int8_t, __VA_ARGS__)
#define _mm512_dpbusd_epi32(...) DOT_PRODUCTS(uint8_t, int8_t, __VA_ARGS__)
#define _mm256_dpwssd_avx_epi32(...) DOT_PRODUCTS(int16_t, int16_t, __VA_ARGS__)
#define _mm512_dpwssd_epi32(...) DOT_PRODUCTS(int16_t, int16_t, __VA_ARGS__)
#define target(features) target("avx2,fma")
#define _xgetbv(number) ~0u
#define __get_cpuid_count(leaf, subleaf, a, b, c, d)                                                                   \
    (*(a) = *(b) = *(c) = *(d) = __builtin_cpu_supports("avx2") ? ~0u : 0, (void)(leaf), (void)(subleaf))

#include "nets/x86.c"
#endif

#include "operators.c"
