#include "channel/emulator.h"

#include "mimo/svd.h"

#include <stdlib.h>
#include <string.h>

bl_course *bl_course_create(const bl_config *config, ProtobufCBinaryData recording, bl_error *error)
{
    bl_course *course = calloc(1, sizeof *course);
    bl_error_set(error, "out of memory");
    if (!course)
        return NULL;
    course->references = 1;
    course->link = config->link;
    if (recording.len && (course->recording = malloc(recording.len)))
        memcpy(course->recording, recording.data, recording.len);
    if ((course->recording || !recording.len) &&
        bl_wire_settings_init(&course->wire, config, true, error))
        return course;
    bl_course_release(course);
    return NULL;
}

void bl_course_release(bl_course *course)
{
    if (!course || --course->references)
        return;
    bl_settings_free(&course->wire.settings);
    free(course->recording);
    free(course);
}

bool bl_passage_init(bl_passage *passage, bl_course *course, bl_batch batch, double *weights)
{
    const bl_frame_sizes sizes = bl_link_sizes(&course->link);
    const size_t frames = (size_t)batch.frames;
    *passage = (bl_passage){.course = course, .batch = batch};
    course->references++;
    zmq_msg_init(&passage->received);
    passage->signals.h = BL_TAKE(&passage->arena, frames * sizes.channel, float complex);
    passage->signals.feedback = BL_TAKE(&passage->arena, frames * sizes.channel, float complex);
    passage->signals.effective = BL_TAKE(&passage->arena, frames * sizes.effective, float complex);
    passage->signals.weights = weights;
    return !passage->arena.failed;
}

void bl_passage_finish(bl_passage *passage)
{
    bl_message_free(passage->transmission);
    zmq_msg_close(&passage->received);
    bl_arena_release(&passage->arena);
    bl_course_release(passage->course);
}

void bl_passage_draw(bl_passage *passage, const bl_kernels *kernels, const bl_law *law)
{
    const bl_course *course = passage->course;
    const bl_fading_source source = {law, course->recording, course->recording_start};
    bl_medium_draw(&course->link, kernels, source, passage->batch, &passage->signals);
}

bool bl_passage_fade(bl_passage *passage, const bl_kernels *kernels, const bl_law *law,
                     bl_error *error)
{
    const bl_link *link = &passage->course->link;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t frames = (size_t)passage->batch.frames;
    const ProtobufCBinaryData precoders = passage->transmission->envelope->done->precoders;
    zmq_msg_t *sent = &passage->transmission->samples;
    if (!bl_check_complex("the precoders", precoders.data, precoders.len, frames * sizes.precoder,
                          error) ||
        !bl_check_complex("the samples", zmq_msg_data(sent), zmq_msg_size(sent),
                          frames * sizes.sent, error))
        return false;
    bl_signals *signals = &passage->signals;
    signals->precoders = (float complex *)precoders.data;
    signals->sent = zmq_msg_data(sent);
    signals->received = bl_samples_allocate(&passage->received, frames * sizes.received);
    if (!signals->received)
        return bl_fail(error, "out of memory");
    bl_medium_carry(link, kernels, law, passage->batch, signals);
    return true;
}

/* Each stream of the first frame, after the equaliser, as re, im, re, im, ... */
static json_t *scatter(const bl_passage *passage, const bl_kernels *kernels)
{
    enum { POINTS = 600 };
    const bl_link *link = &passage->course->link;
    const size_t antennas = (size_t)link->channel.rx_antennas,
                 streams = (size_t)link->grouping.streams;
    const size_t slots = BL_MIN(bl_link_sizes(link).slots, POINTS / streams);
    const size_t stride = (size_t)BL_MIN(passage->batch.frames, BL_LANES);
    bl_lanes combiner[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
    bl_reals gains[BL_MAX_ANTENNAS];
    kernels->equalize(passage->signals.effective, (int)antennas, (int)streams,
                      bl_link_noise(link, passage->batch.snr_db), 1, combiner, gains);
    json_t *all = json_array();
    for (size_t s = 0; s < streams; s++) {
        json_t *points = json_array();
        for (size_t slot = 0; slot < slots && gains[s].lane[0] > 1e-9f; slot++) {
            float complex sum = 0;
            for (size_t a = 0; a < antennas; a++) {
                const bl_lanes *weight = &combiner[s * antennas + a];
                sum += __builtin_complex(weight->re.lane[0], weight->im.lane[0]) *
                       passage->signals.received[(slot * antennas + a) * stride];
            }
            json_array_append_new(points, json_real(crealf(sum) / gains[s].lane[0]));
            json_array_append_new(points, json_real(cimagf(sum) / gains[s].lane[0]));
        }
        json_array_append_new(all, points);
    }
    return all;
}

static json_t *singular_values(const bl_passage *passage)
{
    enum { FRAMES = 128 };
    const bl_channel_model *model = &passage->course->link.channel;
    const int rows = model->rx_antennas, columns = model->tx_antennas;
    const float complex *h = passage->signals.h;
    json_t *all = json_array();
    for (int frame = 0; frame < BL_MIN(passage->batch.frames, FRAMES); frame++) {
        double complex matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
        double values[BL_MAX_ANTENNAS] = {0};
        for (int i = 0; i < rows * columns; i++)
            matrix[i] = *h++;
        bl_svd(matrix, columns, rows, values, NULL, NULL);
        json_t *list = json_array();
        for (int i = 0; i < BL_MIN(rows, columns); i++)
            json_array_append_new(list, json_real(values[i]));
        json_array_append_new(all, list);
    }
    return all;
}

json_t *bl_passage_glimpse(const bl_passage *passage, const bl_kernels *kernels)
{
    return json_pack("{sf so so}", "snr_db", passage->batch.snr_db, "streams",
                     scatter(passage, kernels), "singular_values", singular_values(passage));
}
