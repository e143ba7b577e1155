/* hearing MODEL: for a window of samples, write each tick's features and then its scores, as floats. */
#include "../programs/files.h"
#include "dsp/analysis.h"
#include "dsp/windows.h"
#include "encoder/spikes.h"
#include "nets/scorer.h"

int main(int count, char **arguments) {
    static int16_t given[PV_WINDOW_SAMPLES];
    static float samples[PV_WINDOW_SAMPLES];
    if (count != 2) return WRONG_USAGE;
    pv_model *model = open_model(arguments[1]);
    const int ticks = (int)fread(given, PV_TICK_SAMPLES * sizeof *given, PV_WINDOW_TICKS, open_input("-"));
    const int columns = model->phones * model->states;
    pv_memory memory = {0};
    pv_block block = model->block;
    pv_analyser *analyser = pv_analyser_take(&memory, model);
    pv_scorer *scorer = pv_scorer_take(&memory, &block, pv_runtime_take(&memory, model->operators), columns);
    float *scores = PV_TAKE(&memory, ticks * columns, float);
    if (memory.failed || block.damaged || !ticks) return FAILED;
    const int floats = pv_max(PV_ANALYSIS_SCRATCH, pv_scorer_scratch(scorer));
    float *scratch = PV_TAKE(&memory, floats, float);

    pv_without_spikes(given, ticks * PV_TICK_SAMPLES, samples);
    /* Neither may read what it finds in the scratch, so that is NaN. */
    const pv_features *features = pv_analyse(analyser, samples, ticks, memset(scratch, 0xFF, floats * sizeof *scratch));
    pv_score(scorer, samples, ticks, 0, ticks, scores, memset(scratch, 0xFF, floats * sizeof *scratch));
    for (int t = 0; t < ticks; t++) {
        fwrite(&features[t], sizeof *features, 1, stdout);
        fwrite(scores + t * columns, sizeof *scores, columns, stdout);
    }
    pv_release(&memory);
    pv_model_destroy(model);
    return 0;
}
