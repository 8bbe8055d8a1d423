#include "session/capture.h"

#include "arrays/npy.h"
#include "base/file.h"
#include "link/matrices.h"
#include "options/arguments.h"
#include "options/writer.h"
#include "output/sigmf_meta.h"
#include "run/result_json.h"

#include <limits.h>
#include <stdlib.h>

enum { MOST_FRAMES = 10000, MOST_BYTES = 1 << 30 };

static const bl_flag flags[] = {
    {.name = "capture",
     .value = "PREFIX",
     .help =
         "record the first frames' antenna samples as PREFIX-tx0.sigmf-data, PREFIX-rx0.sigmf-data "
         "and so on, and their H as PREFIX-h.npy"},
    {.name = "capture-frames",
     .value = "N",
     .help = "how many frames (default 16; at most 10000, and 1 GiB)"},
};
const bl_flag_table bl_capture_flags = BL_FLAG_TABLE(NULL, flags);

struct bl_capture {
    const char *prefix;
    const bl_config *config;
    bl_frame_sizes sizes;
    int wanted;
    bl_batch taken;
    float complex *channels;
    int antennas; /* the transmitter's, and then the receiver's */
    bl_output files[2 * BL_MAX_ANTENNAS];
};

static void name_file(const bl_capture *c, int antenna, const char *kind, char path[PATH_MAX])
{
    const int nt = c->config->link.channel.tx_antennas;
    snprintf(path, PATH_MAX, "%s-%s%d.sigmf-%s", c->prefix, antenna < nt ? "tx" : "rx",
             antenna < nt ? antenna : antenna - nt, kind);
}

bool bl_capture_open(bl_capture **capture, const bl_settings *settings, const bl_config *config,
                     bl_error *error)
{
    const bl_setting *prefix = bl_settings_find(settings, "capture");
    const bl_frame_sizes sizes = bl_link_sizes(&config->link);
    const int most = (int)BL_MIN(MOST_FRAMES, MOST_BYTES / sizeof(float complex) /
                                                  (sizes.sent + sizes.received + sizes.channel));
    int wanted = (int)BL_MIN((uint64_t)BL_MIN(16, most),
                             config->plan.frames ? config->plan.frames : UINT64_MAX);
    *capture = NULL;
    if (!prefix)
        return !bl_settings_find(settings, "capture-frames") ||
               bl_fail(error, "--capture-frames needs --capture PREFIX");
    if (config->link.sampling == BL_IMPORTANCE)
        return bl_fail(error, "--capture records the true channel, so it needs --sampling direct");
    if (!bl_settings_int(settings, "capture-frames", 1, most, &wanted, error))
        return false;
    bl_capture *c = *capture = calloc(1, sizeof *c);
    if (!c || !(c->channels = calloc((size_t)wanted * sizes.channel, sizeof *c->channels)))
        return bl_fail(error, "out of memory");
    *c = (bl_capture){.prefix = prefix->value,
                      .config = config,
                      .sizes = sizes,
                      .wanted = wanted,
                      .taken = {.snr_db = config->plan.snr_db[0]},
                      .channels = c->channels,
                      .antennas =
                          config->link.channel.tx_antennas + config->link.channel.rx_antennas};
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        char path[PATH_MAX];
        name_file(c, antenna, "data", path);
        if (!bl_output_open(&c->files[antenna], path, 0666, error))
            return bl_setting_blame(prefix, error);
    }
    return true;
}

int bl_capture_wants(const bl_capture *capture)
{
    return capture->wanted - capture->taken.frames;
}

void bl_capture_add(bl_capture *capture, bl_batch batch, const bl_signals *signals)
{
    bl_capture *c = capture;
    const size_t frames = (size_t)batch.frames, nt = (size_t)c->config->link.channel.tx_antennas;
    for (size_t antenna = 0; antenna < (size_t)c->antennas; antenna++) {
        const float complex *first = antenna < nt ? signals->sent + antenna * frames
                                                  : signals->received + (antenna - nt) * frames;
        const size_t stride = frames * (antenna < nt ? nt : (size_t)c->antennas - nt);
        for (size_t frame = 0; frame < frames; frame++)
            for (size_t sample = 0; sample < c->sizes.samples; sample++)
                fwrite(&first[sample * stride + frame], sizeof *first, 1, c->files[antenna].stream);
    }
    float complex *h = c->channels + (size_t)c->taken.frames * c->sizes.channel;
    for (int frame = 0; frame < batch.frames; frame++)
        for (size_t i = 0; i < c->sizes.channel; i++)
            *h++ = signals->h[bl_matrices_place(&c->config->link, c->sizes.channel, batch.frames,
                                                frame, i)];
    if (!c->taken.frames)
        c->taken = batch;
    else
        c->taken.frames += batch.frames;
}

static json_t *describe(const bl_capture *c)
{
    const json_int_t length = (json_int_t)c->sizes.samples;
    const bl_ofdm *ofdm = &c->config->link.ofdm;
    json_t *annotations = json_array();
    for (int i = 0; i < c->taken.frames; i++)
        json_array_append_new(
            annotations,
            json_pack("{sI sI so}", "core:sample_start", i * length, "core:sample_count", length,
                      "core:label",
                      json_sprintf("frame %llu",
                                   (unsigned long long)c->taken.first_frame + (unsigned)i)));
    json_t *meta = bl_sigmf_describe(
        "cf32_le", ofdm->size ? bl_ofdm_sample_rate(ofdm) : 1.0,
        ofdm->size ? "One antenna of an emulated MIMO-OFDM link"
                   : "One antenna of an emulated MIMO link, one sample for each time slot");
    json_object_update_new(json_object_get(meta, "global"),
                           json_pack("{sf sf sI so}", "beamlink:snr_db", c->taken.snr_db,
                                     "beamlink:noise_variance",
                                     bl_format_noise(&c->config->link.format, c->taken.snr_db),
                                     "beamlink:slots_per_frame", length, "beamlink:config",
                                     bl_config_to_json(c->config)));
    json_object_set_new(meta, "annotations", annotations);
    return meta;
}

bool bl_capture_commit(bl_capture *capture, bl_error *error)
{
    bl_capture *c = capture;
    const bl_channel_model *model = &c->config->link.channel;
    char path[PATH_MAX];
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        name_file(c, antenna, "meta", path);
        if (!bl_output_commit(&c->files[antenna], error) || !bl_json_save(describe(c), path, error))
            return false;
    }
    bl_output output;
    snprintf(path, sizeof path, "%s-h.npy", c->prefix);
    if (!bl_output_open(&output, path, 0666, error))
        return false;
    bl_npy_write_header(output.stream, (size_t)c->taken.frames, c->config->link.ofdm.used,
                        model->rx_antennas, model->tx_antennas);
    fwrite(c->channels, sizeof *c->channels, (size_t)c->taken.frames * c->sizes.channel,
           output.stream);
    return bl_output_commit(&output, error);
}

void bl_capture_destroy(bl_capture *capture)
{
    if (!capture)
        return;
    for (int antenna = 0; antenna < capture->antennas; antenna++)
        bl_output_abandon(&capture->files[antenna]);
    free(capture->channels);
    free(capture);
}
