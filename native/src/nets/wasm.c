/* The operators for WebAssembly's SIMD. It has no product of bytes, so 8-bit weights are widened as they are loaded. */
#include "nets/operators.h"

#ifdef PV_WASM
#include <wasm_simd128.h>

#define TUNED static inline __attribute__((always_inline))
#define LANES 4
#include "nets/lanes.h"

/* Four rows by two registers of weights, which is what the 16 registers of an x86-64 host hold. */
TUNED void tile(const int16_t *x, int depth, const char *w, bool narrow, v128_t *left, v128_t *right) {
    UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) left[i] = right[i] = wasm_i32x4_splat(0);
    const int16_t *rows[PV_TILE_ROWS] = {x, x + depth, x + 2 * depth, x + 3 * depth};
    _Pragma("nounroll") for (int k = 0; k < depth; k += narrow ? 4 : 2, w += 4 * PV_PANEL) {
        const v128_t first = narrow ? wasm_i16x8_load8x8(w) : wasm_v128_load(w);
        const v128_t second = narrow ? wasm_i16x8_load8x8(w + 8) : wasm_v128_load(w + 16);
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
            const v128_t inputs = narrow ? wasm_v128_load64_splat(rows[i] + k) : wasm_v128_load32_splat(rows[i] + k);
            left[i] = wasm_i32x4_add(left[i], wasm_i32x4_dot_i16x8(inputs, first));
            right[i] = wasm_i32x4_add(right[i], wasm_i32x4_dot_i16x8(inputs, second));
        }
    }
}

TUNED void tile_8(const void *x, int depth, const char *panel, int32_t *sums) {
    v128_t left[PV_TILE_ROWS], right[PV_TILE_ROWS]; /* two outputs' sums in each, in halves */
    for (int j = 0; j < PV_PANEL; j += 4) {
        tile(x, depth, panel + 4 * j, true, left, right);
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++)
            wasm_v128_store(sums + i * PV_PANEL + j, wasm_i32x4_add(wasm_i32x4_shuffle(left[i], right[i], 0, 2, 4, 6),
                                                                    wasm_i32x4_shuffle(left[i], right[i], 1, 3, 5, 7)));
    }
}

TUNED void tile_16(const void *x, int depth, const char *panel, int32_t *sums) {
    v128_t left[PV_TILE_ROWS], right[PV_TILE_ROWS];
    for (int j = 0; j < PV_PANEL; j += 8) {
        tile(x, depth, panel + 4 * j, false, left, right);
        UNROLLED for (int i = 0; i < PV_TILE_ROWS; i++) {
            wasm_v128_store(sums + i * PV_PANEL + j, left[i]);
            wasm_v128_store(sums + i * PV_PANEL + j + 4, right[i]);
        }
    }
}

PRODUCT(static, product_8, tile_8, 2, 1)
PRODUCT(static, product_16, tile_16, 2, 2)
static const pv_operators SIMD = {"WebAssembly SIMD", PV_ROWS_I16, NULL, product_8, product_16, LANE_OPERATORS};

const pv_operators *pv_tuned_operators(int number) { return number ? NULL : &SIMD; }
#endif
