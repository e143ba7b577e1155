/* The Fourier transform of real frames (Cooley and Tukey 1965), several side by side so that every step is a vector's.
 *
 *     X(k) = sum of x(n) exp(-2 pi i k n / size), for k from 0 to size / 2
 */
#ifndef PV_DSP_FFT_H
#define PV_DSP_FFT_H

#include "common.h"

enum { PV_FFT_LANES = 8, PV_MAX_FFT = 2048 };

typedef struct {
    float re, im;
} pv_complex;

static inline pv_complex pv_times(pv_complex a, pv_complex b) {
    return (pv_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
static inline pv_complex pv_conjugate(pv_complex a) { return (pv_complex){a.re, -a.im}; }
static inline pv_complex pv_scaled(pv_complex a, float gain) { return (pv_complex){a.re * gain, a.im * gain}; }
static inline pv_complex pv_plus(pv_complex a, pv_complex b) { return (pv_complex){a.re + b.re, a.im + b.im}; }
static inline pv_complex pv_minus(pv_complex a, pv_complex b) { return (pv_complex){a.re - b.re, a.im - b.im}; }
static inline float pv_power(pv_complex a) { return a.re * a.re + a.im * a.im; }

/* One bin of every lane. */
typedef struct {
    float re[PV_FFT_LANES], im[PV_FFT_LANES];
} pv_bins;

typedef struct {
    pv_bins bins[PV_MAX_FFT / 2 + 1];
    float frames[PV_FFT_LANES][PV_MAX_FFT + 16]; /* the padding keeps them in different sets of the cache */
    pv_complex turns[PV_MAX_FFT];                /* exp(-2 pi i n / size) */
    uint16_t places[PV_MAX_FFT / 2];
    int size;
} pv_fft;

/* The size is even, and has no prime factors but 2 and 5. */
void pv_fft_start(pv_fft *fft, int size);

/* Write the `frames` of the lanes that are wanted, run, and then read the bins. */
void pv_fft_run(pv_fft *fft);

static inline pv_complex pv_lane(const pv_bins *bins, int lane) { return (pv_complex){bins->re[lane], bins->im[lane]}; }

void pv_fft_powers(const pv_fft *fft, int lane, float *powers);

/* A Hann window that repeats after `size` samples. */
static inline float pv_fft_hann(const pv_fft *fft, int n) { return 0.5f - 0.5f * fft->turns[n].re; }

#endif
