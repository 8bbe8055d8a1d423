#include "tunnel/options.h"

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "input/files.h"
#include "link/framing.h"
#include "options/table.h"
#include "session/arq.h"
#include "tunnel/trace_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag flags[] = {
    {.name = "devices",
     .value = "A,B",
     .help =
         "the names of the two TUN devices (default bl0,bl1); NAMESPACE/NAME is one in a network "
         "namespace"},
    {.name = "retries", .value = "N", .help = "how often a failed frame is sent again (default 3)"},
    {.name = "queue",
     .value = "PACKETS",
     .help = "the most that one direction holds, waiting or on the air (default 100)"},
    {.name = "snr", .value = "DB", .help = "the mean SNR (default 30)"},
    {.name = "ebn0", .value = "DB", .help = "the same, as Eb/N0"},
    {.name = "snr-trace",
     .value = "FILE",
     .help = "in place of that, rows of the seconds since the start and the SNR in dB"},
    {.name = "trace-columns",
     .value = "TIME,SNR",
     .help = "that file's columns, by heading or number, with their units and the rows that count, "
             "such as "
             "time:ms,sinr:linear,rnti=1"},
    {.name = "channel-file",
     .value = "FILE",
     .help = "replay these matrices, one in each frame's time, as `run` reads them"},
    {.name = "paths", .value = "FILE", .help = "replay these paths, as `run` reads them"},
    {.name = "channel-order",
     .value = "NAME",
     .help = "the file's axes: frames-first or frames-last"},
    {.name = "channel-axes",
     .value = "NAME,...",
     .help = "what each of its axes is, such as frames,rx,tx,subcarriers"},
    {.name = "channel-keep-subcarriers",
     .value = "LIST",
     .help = "its subcarriers that carry data, such as 38:63,1:26"},
    {.name = "channel-normalize", .help = "scale the file's matrices to a mean gain of 0 dB"},
    {.name = "seconds", .value = "T", .help = "end after this long (default: at Ctrl-C)"},
    {.name = "threads", .value = "N", .help = "of each direction, when embedded (default 1)"},
    {.name = "dry-run", .help = "check the options and the files, and make no device"},
    {.name = "name", .value = "TEXT", .help = "the tunnel's name on the live page"},
};
const bl_flag_table bl_tunnel_flags = BL_FLAG_TABLE("The tunnel", flags);

static bool read_devices(bl_tunnel_options *o, const bl_settings *settings, bl_error *error)
{
    const char *given = bl_settings_text(settings, "devices");
    char copy[2 * sizeof(bl_device_name)], *second = copy;
    snprintf(copy, sizeof copy, "%s", given ? given : "bl0,bl1");
    char *first = strsep(&second, ",");
    const bool ok = second && bl_device_name_parse(&o->devices[0], bl_text_trim_spaces(first)) &&
                    bl_device_name_parse(&o->devices[1], bl_text_trim_spaces(second)) &&
                    memcmp(&o->devices[0], &o->devices[1], sizeof *o->devices) != 0;
    return ok || bl_fail(error,
                         "--devices '%.60s': expected two different names of up to %d letters and "
                         "digits, such as bl0,bl1 or bl0,far/bl1",
                         given, IF_NAMESIZE - 1);
}

static bool read_link(bl_tunnel_options *o, const bl_settings *settings, bl_error *error)
{
    const bool has_snr = bl_settings_find(settings, "snr") || bl_settings_find(settings, "ebn0");
    if (has_snr && bl_settings_find(settings, "snr-trace"))
        return bl_fail(error, "give either --snr-trace or one SNR, not both");
    bl_settings all = {0};
    const bool ok = (has_snr || bl_config_setting(&all, "snr", "30", error)) &&
                    bl_settings_overlay(&all, settings, error);
    for (int i = 0; i < all.count; i++)
        all.items[i].layer = BL_FLAG_LAYER;
    const bool is_read = ok && bl_config_from_files(&o->config, &o->recording, &all,
                                                    &(bl_files){.is_for_live_link = true}, error);
    bl_settings_free(&all);
    return is_read;
}

static bool check_link(const bl_config *config, const bl_settings *settings, bl_error *error)
{
    if (config->link.harq.transmissions && bl_settings_find(settings, "retries"))
        return bl_fail(
            error,
            "give either --retries or --transmissions, which combines its attempts, not both");
    if (config->plan.points != 1)
        return bl_fail(error, "a tunnel has one SNR at a time; --snr-trace changes it");
    if (config->link.sampling != BL_DIRECT || config->link.detection.counting)
        return bl_fail(error, "--%s is for measuring curves, and does not apply to a tunnel",
                       config->link.detection.counting ? "count-ops" : "sampling importance");
    if (bl_link_adapts(&config->link)) {
        const bl_choice lowest = bl_link_lowest_choice(&config->link);
        return bl_link_with_choice(&config->link, lowest).format.frame_bits / 8 > BL_CRC_BYTES ||
               bl_fail(error,
                       "at the lowest MCS a frame cannot hold a byte and its CRC; raise --%s",
                       bl_format_is_slot(&config->link.format) ? "prbs" : "frame-bits");
    }
    return config->link.format.frame_bits / 8 > BL_CRC_BYTES ||
           bl_fail(error,
                   "--frame-bits '%zu': a frame must hold a byte and its CRC, so at least %d bits",
                   config->link.format.frame_bits, 8 * (BL_CRC_BYTES + 1));
}

/* Over this many Doppler periods, a channel changes by about -21 dB: 2 (1 - J0(2 pi 0.02)). */
static const double MOST_PERIODS_IN_A_FRAME = 0.02;

static bool read_timing(bl_tunnel_options *o, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &o->config.link;
    const double own = link->ofdm.size ? bl_ofdm_sample_rate(&link->ofdm) : NAN;
    double rate = link->ofdm.size ? own : BL_DEFAULT_SAMPLE_RATE;
    if (!bl_settings_real(settings, "sample-rate", "Hz", 1e3, 1e10, &rate, error))
        return false;
    if (fabs(rate / own - 1) > 1e-9)
        return bl_fail(
            error, "--sample-rate: OFDM's is --subcarriers times --subcarrier-spacing, here %g Hz",
            own);
    o->frame_seconds = bl_link_air_samples(link) / rate;
    if (!isnan(link->channel.doppler) || (link->channel.recorded_count && bl_link_has_rounds(link)))
        link->frame_seconds = o->frame_seconds;
    const double cycles = link->channel.doppler * o->frame_seconds;
    if (!bl_link_moves(link) && cycles > MOST_PERIODS_IN_A_FRAME)
        bl_log("warning: a frame lasts %.2g Doppler periods, but the channel is held still during "
               "it, so the link does "
               "better than a real one would; give --fading moving, shorten --frame-bits, or raise "
               "the sample rate",
               cycles);
    return true;
}

static bool read_trace(bl_tunnel_options *o, const bl_settings *settings, bl_error *error)
{
    const bl_setting *file = bl_settings_find(settings, "snr-trace");
    const char *columns = bl_settings_text(settings, "trace-columns");
    if (columns && !file)
        return bl_fail(error, "--trace-columns needs --snr-trace");
    if (!file)
        return bl_trace_add(&o->trace, 0, o->config.plan.snr_db[0]) ||
               bl_fail(error, "out of memory");
    char *text = bl_file_read_text(file->value, error);
    const bool ok = text && bl_snr_trace_parse(&o->trace, text, file->value, columns, error);
    free(text);
    return ok || bl_setting_blame(file, error);
}

bool bl_tunnel_options_read(bl_tunnel_options *options, const bl_settings *settings,
                            bl_error *error)
{
    bl_tunnel_options *o = options;
    o->seconds = INFINITY;
    o->retries = 3;
    o->queue = 100;
    return read_devices(o, settings, error) && read_link(o, settings, error) &&
           check_link(&o->config, settings, error) && read_timing(o, settings, error) &&
           read_trace(o, settings, error) &&
           bl_settings_switch(settings, "dry-run", &o->is_dry, error) &&
           bl_settings_int(settings, "retries", 0, 1000000, &o->retries, error) &&
           bl_settings_int(settings, "queue", 1, 100000, &o->queue, error) &&
           bl_settings_real(settings, "seconds", "s", 1e-3, 1e9, &o->seconds, error);
}

void bl_tunnel_options_free(bl_tunnel_options *options)
{
    free(options->recording);
    free(options->trace.rows);
}
