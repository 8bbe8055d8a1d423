/* A .npz or .mat file of paths, through to the taps of a delay line. */
#include "channel/recording.h"
#include "channel/snapshots.h"
#include "fuzz.h"
#include "input/path_file.h"

#include <stdlib.h>
#include <unistd.h>

static void draw(bl_path_file *file)
{
    const double sample_rate = 1e7;
    bl_channel_model *model = &file->model;
    if (bl_multipath_longest_delay(&model->multipath, sample_rate) * sample_rate >
        BL_MOST_RECORDED_DELAY)
        return;
    static bl_delay_line line;
    model->snapshot_interval = model->recorded_count % 3 ? 1e-3 : 0;
    bl_recording_examine(model, file->snapshots, &(bl_recording_facts){0});
    bl_delay_line_for_stream(&line, model, sample_rate, 0.85);
    float complex *taps =
        calloc((size_t)line.count * BL_LANES * bl_channel_entries(model), sizeof *taps);
    if (taps)
        bl_snapshots_draw(model, &line, (bl_fading_source){.recording = file->snapshots},
                          (bl_instants){.first = -1, .count = 5, .step_seconds = 7e-4}, 0, taps);
    free(taps);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[FUZZ_PATH];
    write_input(data, size, path);
    bl_path_file file;
    bl_error error;
    const bl_channel_reading reading = {.axes = size % 5 ? NULL : "paths,rx,snapshots",
                                        .normalizes = size % 2};
    if (bl_path_file_read(&file, path, reading, &error))
        draw(&file);
    free(file.snapshots);
    unlink(path);
    return 0;
}
