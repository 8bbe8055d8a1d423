#include "channel/emulator.h"

#include "link/analysis.h"
#include "mimo/svd.h"

#include <stdlib.h>
#include <string.h>

bl_shared_link *bl_shared_link_create(const bl_config *config, ProtobufCBinaryData recording,
                                      bl_error *error)
{
    bl_shared_link *shared = calloc(1, sizeof *shared);
    if (!shared) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    shared->references = 1;
    shared->link = config->link;
    shared->is_lazy = bl_link_search(&config->link).is_lazy;
    if (recording.len && (shared->recording = malloc(recording.len)))
        memcpy(shared->recording, recording.data, recording.len);
    if ((shared->recording || !recording.len || bl_fail(error, "out of memory")) &&
        bl_wire_settings_init(&shared->wire, config, true, error))
        return shared;
    bl_shared_link_release(shared);
    return NULL;
}

void bl_shared_link_release(bl_shared_link *shared)
{
    if (!shared || --shared->references)
        return;
    bl_settings_free(&shared->wire.settings);
    free(shared->recording);
    free(shared);
}

bool bl_batch_buffers_init(bl_batch_buffers *buffers, bl_shared_link *shared, bl_batch batch,
                           double *weights)
{
    const bl_frame_sizes sizes = bl_link_sizes(&shared->link);
    const size_t frames = (size_t)batch.frames;
    *buffers = (bl_batch_buffers){.shared = shared, .batch = batch};
    shared->references++;
    zmq_msg_init(&buffers->received);
    buffers->signals.h = BL_TAKE(&buffers->arena, frames * sizes.channel, float complex);
    buffers->signals.feedback = BL_TAKE(&buffers->arena, frames * sizes.channel, float complex);
    buffers->signals.effective = BL_TAKE(&buffers->arena, frames * sizes.effective, float complex);
    buffers->signals.weights = weights;
    return !buffers->arena.failed;
}

void bl_batch_buffers_finish(bl_batch_buffers *buffers)
{
    bl_message_free(buffers->transmission);
    zmq_msg_close(&buffers->received);
    bl_arena_release(&buffers->arena);
    bl_shared_link_release(buffers->shared);
}

void bl_emulator_draw(bl_batch_buffers *buffers, const bl_kernels *kernels,
                      const bl_proposal *proposal)
{
    const bl_shared_link *shared = buffers->shared;
    const bl_fading_source source = {proposal, shared->recording, shared->recording_start};
    bl_medium_draw(&shared->link, kernels, source, buffers->batch, &buffers->signals);
}

bool bl_emulator_fade(bl_batch_buffers *buffers, const bl_kernels *kernels,
                      const bl_proposal *proposal, bl_error *error)
{
    const bl_link *link = &buffers->shared->link;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t frames = (size_t)buffers->batch.frames;
    const ProtobufCBinaryData precoders = buffers->transmission->envelope->done->precoders;
    zmq_msg_t *sent = &buffers->transmission->samples;
    if (!bl_check_complex("the precoders", precoders.data, precoders.len, frames * sizes.precoder,
                          error) ||
        !bl_check_complex("the samples", zmq_msg_data(sent), zmq_msg_size(sent),
                          frames * sizes.sent, error))
        return false;
    bl_signals *signals = &buffers->signals;
    signals->precoders = (float complex *)precoders.data;
    signals->sent = zmq_msg_data(sent);
    signals->received = bl_samples_allocate(&buffers->received, frames * sizes.received);
    if (!signals->received)
        return bl_fail(error, "out of memory");
    bl_medium_carry(link, kernels, proposal, buffers->batch, signals);
    return true;
}

/* Each stream of the first frame, after the equaliser, as re, im, re, im, ... */
static json_t *scatter(const bl_batch_buffers *buffers, const bl_kernels *kernels)
{
    enum { POINTS = 600 };
    const bl_link *link = &buffers->shared->link;
    const size_t antennas = (size_t)link->channel.rx_antennas,
                 streams = (size_t)link->grouping.streams;
    const size_t slots = BL_MIN(bl_link_sizes(link).slots, POINTS / streams);
    const size_t stride = (size_t)BL_MIN(buffers->batch.frames, BL_LANES);
    bl_lanes combiner[BL_MAX_STREAMS * BL_MAX_ANTENNAS];
    bl_reals gains[BL_MAX_STREAMS];
    kernels->equalize(buffers->signals.effective, (int)antennas, (int)streams,
                      bl_link_noise(link, buffers->batch.snr_db), 1, combiner, gains);
    json_t *all = json_array();
    for (size_t s = 0; s < streams; s++) {
        json_t *points = json_array();
        for (size_t slot = 0; slot < slots && gains[s].lane[0] > 1e-9f; slot++) {
            float complex sum = 0;
            for (size_t a = 0; a < antennas; a++) {
                const bl_lanes *weight = &combiner[s * antennas + a];
                sum += __builtin_complex(weight->re.lane[0], weight->im.lane[0]) *
                       buffers->signals.received[(slot * antennas + a) * stride];
            }
            json_array_append_new(points, json_real(crealf(sum) / gains[s].lane[0]));
            json_array_append_new(points, json_real(cimagf(sum) / gains[s].lane[0]));
        }
        json_array_append_new(all, points);
    }
    return all;
}

static json_t *singular_values(const bl_batch_buffers *buffers)
{
    enum { FRAMES = 128, ENTRIES = 8192 };
    const bl_channel_model *model = &buffers->shared->link.channel;
    const int rows = model->rx_antennas, columns = model->tx_antennas;
    const float complex *h = buffers->signals.h;
    json_t *all = json_array();
    for (int frame = 0;
         frame < BL_MIN(buffers->batch.frames, BL_MIN(FRAMES, ENTRIES / rows / columns)); frame++) {
        double complex matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
        double values[BL_MAX_ANTENNAS] = {0};
        for (int i = 0; i < rows * columns; i++)
            matrix[i] = *h++;
        bl_svd(matrix, columns, rows, values, NULL, NULL);
        json_t *list = json_array();
        for (int i = 0; i < BL_MIN(BL_MIN(rows, columns), BL_MAX_STREAMS); i++)
            json_array_append_new(list, json_real(values[i]));
        json_array_append_new(all, list);
    }
    return all;
}

json_t *bl_emulator_snapshot(const bl_batch_buffers *buffers, const bl_kernels *kernels)
{
    return json_pack("{sf so so}", "snr_db", buffers->batch.snr_db, "streams",
                     scatter(buffers, kernels), "singular_values", singular_values(buffers));
}
