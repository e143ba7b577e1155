#include "nets/logmel.h"

#include "dsp/vectors.h"
#include "dsp/windows.h"

enum { SIZE = 400, BINS = SIZE / 2 + 1 };
#define RANGE 8.0f /* powers of ten kept under the peak */
#define PEAK 1.0f  /* where the peak is put: about that of the speech on which Whisper was trained */
#define LOG10_E 0.43429448f

void pv_log_mel_read(pv_log_mel *mel, pv_block *block) {
    pv_fft_start(&mel->fft, SIZE);
    mel->filterbank = pv_block_floats(block, "filterbank", BINS * PV_BANDS);
}

void pv_log_mel_run(pv_log_mel *mel, const pv_operators *operators, const float *samples, int count, int ticks,
                    float *levels) {
    float powers[PV_FFT_LANES][BINS];
    for (int first = 0; first < ticks; first += PV_FFT_LANES) {
        const int lanes = pv_min(PV_FFT_LANES, ticks - first);
        for (int lane = 0; lane < lanes; lane++) {
            float *frame = mel->fft.frames[lane];
            pv_frame_at(samples, count, (first + lane) * PV_TICK_SAMPLES - (SIZE - PV_TICK_SAMPLES) / 2, SIZE, frame);
            for (int n = 0; n < SIZE; n++) frame[n] *= pv_fft_hann(&mel->fft, n);
        }
        pv_fft_run(&mel->fft);
        for (int lane = 0; lane < lanes; lane++) pv_fft_powers(&mel->fft, lane, powers[lane]);
        operators->multiply(*powers, BINS, mel->filterbank, PV_BANDS, levels + first * PV_BANDS, PV_BANDS, lanes, BINS,
                            PV_BANDS);
    }
    const int all = ticks * PV_BANDS;
    for (int i = 0; i < all; i++) levels[i] += 1e-14f;
    pv_logarithms(levels, all);
    const float peak = pv_largest(levels, all);
    for (int i = 0; i < all; i++) levels[i] = (pv_larger((levels[i] - peak) * LOG10_E, -RANGE) + PEAK + 4) / 4;
}
