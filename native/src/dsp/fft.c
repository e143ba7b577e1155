/* Even and odd samples are the two parts of a complex signal of half the size, which is transformed in place. */
#include "dsp/fft.h"

#include <math.h>

enum { MAX_RADIX = 5 };

#define EACH_LANE for (int lane = 0; lane < PV_FFT_LANES; lane++)

static inline void set(pv_bins *bins, int lane, pv_complex value) {
    bins->re[lane] = value.re, bins->im[lane] = value.im;
}

static inline pv_complex over_i(pv_complex a) { return (pv_complex){a.im, -a.re}; }

static int radix_of(int count) { return count % 4 == 0 ? 4 : count % 2 == 0 ? 2 : MAX_RADIX; }

void pv_fft_start(pv_fft *fft, int size) {
    fft->size = size;
    for (int n = 0; n < size; n++)
        fft->turns[n] = (pv_complex){(float)cos(2 * PV_PI * n / size), (float)-sin(2 * PV_PI * n / size)};
    for (int n = 0; n < size / 2; n++) {
        int place = 0;
        for (int count = size / 2, rest = n; count > 1;) {
            const int radix = radix_of(count);
            count /= radix, place += rest % radix * count, rest /= radix;
        }
        fft->places[n] = (uint16_t)place;
    }
}

static void butterfly_of_2(pv_bins *restrict a, pv_bins *restrict b, pv_complex once) {
    EACH_LANE {
        const pv_complex x0 = pv_lane(a, lane), x1 = pv_times(pv_lane(b, lane), once);
        set(a, lane, pv_plus(x0, x1));
        set(b, lane, pv_minus(x0, x1));
    }
}

static void butterfly_of_4(pv_bins *restrict a, pv_bins *restrict b, pv_bins *restrict c, pv_bins *restrict d,
                           pv_complex once, pv_complex twice, pv_complex thrice) {
    EACH_LANE {
        const pv_complex x0 = pv_lane(a, lane), x1 = pv_times(pv_lane(b, lane), once);
        const pv_complex x2 = pv_times(pv_lane(c, lane), twice), x3 = pv_times(pv_lane(d, lane), thrice);
        set(a, lane, pv_plus(pv_plus(x0, x2), pv_plus(x1, x3)));
        set(b, lane, pv_plus(pv_minus(x0, x2), over_i(pv_minus(x1, x3))));
        set(c, lane, pv_minus(pv_plus(x0, x2), pv_plus(x1, x3)));
        set(d, lane, pv_minus(pv_minus(x0, x2), over_i(pv_minus(x1, x3))));
    }
}

static inline pv_complex mixed(pv_complex a, float a_gain, pv_complex b, float b_gain) {
    return pv_plus(pv_scaled(a, a_gain), pv_scaled(b, b_gain));
}

/* `turn` is the index of the second input's twiddle. */
static void butterfly_of_5(const pv_fft *fft, pv_bins *bins, int apart, int turn) {
    const float cos_72 = 0.30901699f, sin_72 = 0.95105652f, cos_144 = -0.80901699f, sin_144 = 0.58778525f;
    pv_bins x[MAX_RADIX];
    for (int q = 0; q < MAX_RADIX; q++) {
        const pv_complex twiddle = fft->turns[q * turn];
        EACH_LANE set(&x[q], lane, pv_times(pv_lane(&bins[q * apart], lane), twiddle));
    }
    EACH_LANE {
        const pv_complex x0 = pv_lane(&x[0], lane), x1 = pv_lane(&x[1], lane), x2 = pv_lane(&x[2], lane);
        const pv_complex x3 = pv_lane(&x[3], lane), x4 = pv_lane(&x[4], lane);
        const pv_complex even_1 = pv_plus(x0, mixed(pv_plus(x1, x4), cos_72, pv_plus(x2, x3), cos_144));
        const pv_complex even_2 = pv_plus(x0, mixed(pv_plus(x1, x4), cos_144, pv_plus(x2, x3), cos_72));
        const pv_complex odd_1 = over_i(mixed(pv_minus(x1, x4), sin_72, pv_minus(x2, x3), sin_144));
        const pv_complex odd_2 = over_i(mixed(pv_minus(x1, x4), sin_144, pv_minus(x2, x3), -sin_72));
        set(&x[0], lane, pv_plus(x0, pv_plus(pv_plus(x1, x4), pv_plus(x2, x3))));
        set(&x[1], lane, pv_plus(even_1, odd_1)), set(&x[4], lane, pv_minus(even_1, odd_1));
        set(&x[2], lane, pv_plus(even_2, odd_2)), set(&x[3], lane, pv_minus(even_2, odd_2));
    }
    for (int q = 0; q < MAX_RADIX; q++) bins[q * apart] = x[q];
}

static void transform(const pv_fft *fft, pv_bins *bins, int count) {
    const int radix = radix_of(count), part = count / radix, step = fft->size / count;
    for (int q = 0; part > 1 && q < radix; q++) transform(fft, bins + q * part, part);
    for (int j = 0, turn = 0; j < part; j++, bins++, turn += step) {
        if (radix == 4) {
            butterfly_of_4(bins, bins + part, bins + 2 * part, bins + 3 * part, fft->turns[turn], fft->turns[2 * turn],
                           fft->turns[3 * turn]);
        } else if (radix == 2) {
            butterfly_of_2(bins, bins + part, fft->turns[turn]);
        } else {
            butterfly_of_5(fft, bins, part, turn);
        }
    }
}

void pv_fft_run(pv_fft *fft) {
    const int half = fft->size / 2;
    for (int n = 0; n < half; n++)
        EACH_LANE set(&fft->bins[fft->places[n]], lane,
                      (pv_complex){fft->frames[lane][2 * n], fft->frames[lane][2 * n + 1]});
    transform(fft, fft->bins, half);
    fft->bins[half] = fft->bins[0];
    for (int k = 0; k <= half / 2; k++) {
        pv_bins low = fft->bins[k], high = fft->bins[half - k];
        const pv_complex turn = pv_scaled(over_i(fft->turns[k]), 0.5f);
        EACH_LANE {
            const pv_complex a = pv_lane(&low, lane), b = pv_conjugate(pv_lane(&high, lane));
            const pv_complex even = pv_scaled(pv_plus(a, b), 0.5f), odd = pv_times(pv_minus(a, b), turn);
            set(&low, lane, pv_plus(even, odd));
            set(&high, lane, pv_conjugate(pv_minus(even, odd)));
        }
        fft->bins[k] = low, fft->bins[half - k] = high;
    }
}

void pv_fft_powers(const pv_fft *fft, int lane, float *powers) {
    for (int k = 0; k <= fft->size / 2; k++) powers[k] = pv_power(pv_lane(&fft->bins[k], lane));
}
