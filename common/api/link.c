#include "api/beamlink/beamlink.h"

#include "api/host.h"
#include "base/memory.h"
#include "channel/delay_line.h"
#include "link/chain/stages.h"
#include "link/framing.h"
#include "options/settings.h"
#include "options/table.h"
#include "options/values.h"
#include "run/embedded.h"
#include "run/warnings.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const float LARGEST_ENTRY = 1e9f,
                   LARGEST_SAMPLE = 1e12f; /* their squares must fit a float */

struct beamlink_link {
    bl_settings settings;
    bl_error error;
    bl_config config;
    bl_frame_sizes sizes;
    bl_arena arena;
    bl_stages *stages; /* NULL until it is open */
    json_t *warnings;
};

beamlink_link *beamlink_link_create(void)
{
    return calloc(1, sizeof(beamlink_link));
}

static void close_link(beamlink_link *link)
{
    bl_arena_release(&link->arena);
    json_decref(link->warnings);
    link->stages = NULL;
    link->warnings = NULL;
}

void beamlink_link_destroy(beamlink_link *link)
{
    if (!link)
        return;
    close_link(link);
    bl_settings_free(&link->settings);
    free(link);
}

int beamlink_link_set(beamlink_link *link, const char *name, const char *value)
{
    close_link(link);
    return bl_api_set(&link->settings, name, value, &link->error);
}

static bool check_options(const beamlink_link *link, bl_error *error)
{
    static const char OWN_FEEDBACK[] =
        "give transmit the channel as the transmitter should know it";
    const bl_link *l = &link->config.link;
    const struct {
        bool is_given;
        const char *name, *reason;
    } refused[] = {
        {!isnan(l->csi.delay_seconds), "csi-delay", OWN_FEEDBACK},
        {l->csi.bits > 0, "csi-bits", OWN_FEEDBACK},
        {!isnan(l->csi.error_db), "csi-error", "give detect H V as the receiver should know it"},
        {l->detection.metric == BL_L1, "metric", "l1 gives no true LLRs"},
        {l->detection.counting, "count-ops", "only a run counts operations"},
        {bl_link_adapts(l), "adapt", "a Link has one format, so make one for each that you choose"},
        {l->sampling != BL_DIRECT, "sampling", "only a run weighs its frames"},
    };
    for (size_t i = 0; i < BL_COUNT(refused); i++)
        if (refused[i].is_given)
            return bl_fail(error, "%s does not apply to the stages: %s", refused[i].name,
                           refused[i].reason);
    return true;
}

static bool open_link(beamlink_link *link, bl_error *error)
{
    for (size_t i = 0; i < bl_plan_flags.count; i++)
        if (bl_settings_find(&link->settings, bl_flag_at(&bl_plan_flags, i)->name))
            return bl_fail(error, "%s is an option of a run, and does not apply to the stages",
                           bl_flag_at(&bl_plan_flags, i)->name);
    const bl_kernels *kernels = bl_start_kernels(error);
    if (!kernels || !bl_api_configure(&link->config, &link->settings, error) ||
        !check_options(link, error))
        return false;
    link->sizes = bl_link_sizes(&link->config.link);
    link->warnings = bl_config_warnings(&link->config);
    link->stages = bl_stages_create(&link->arena, kernels, &link->config.link);
    if (bl_memory_fits(&link->arena, 1, error))
        return true;
    close_link(link);
    return false;
}

int beamlink_link_open(beamlink_link *link)
{
    const locale_t hosts = bl_enter_c_locale();
    close_link(link);
    const bool ok = open_link(link, &link->error);
    bl_leave_c_locale(hosts);
    return ok ? 0 : -1;
}

const char *beamlink_link_error(const beamlink_link *link)
{
    return link->error.text;
}

const char *beamlink_link_warning(const beamlink_link *link, int index)
{
    return json_string_value(json_array_get(link->warnings, (size_t)index));
}

long beamlink_link_size(const beamlink_link *link, const char *name)
{
    const bl_link *l = &link->config.link;
    const bl_grouping *grouping = &l->format.grouping;
    const long symbol_bits =
        bl_grouping_is_mixed(grouping) ? -1 : bl_modulation_bits(grouping->modulations[0]);
    const struct {
        const char *name;
        long size;
    } sizes[] = {{"frame_bits", (long)l->format.frame_bits},
                 {"sent_bits", (long)link->sizes.padded_bits},
                 {"samples", (long)link->sizes.samples},
                 {"tx_antennas", l->channel.tx_antennas},
                 {"rx_antennas", l->channel.rx_antennas},
                 {"streams", l->format.grouping.streams},
                 {"slots", bl_grouping_uses(&l->format.grouping)},
                 {"symbol_bits", symbol_bits},
                 {"pilots", l->format.pilots},
                 {"subcarriers", (long)link->sizes.subcarriers},
                 {"symbols", (long)link->sizes.symbols},
                 {"moves", bl_link_moves(l)},
                 {"prbs", l->format.slot.resource_blocks},
                 {"fft_size", l->ofdm.size},
                 {"cyclic_prefix", l->ofdm.prefix}};
    if (!link->stages)
        return -1;
    for (size_t i = 0; i < BL_COUNT(sizes); i++)
        if (strcmp(name, sizes[i].name) == 0)
            return sizes[i].size;
    return -1;
}

double beamlink_link_noise_variance(const beamlink_link *link, double snr_db)
{
    return link->stages ? bl_format_noise(&link->config.link.format, snr_db) : NAN;
}

static bool is_open(beamlink_link *link)
{
    return link->stages || bl_fail(&link->error, "the link is not open");
}

int beamlink_link_constellation(beamlink_link *link, int stream, float *points)
{
    const bl_grouping *grouping = &link->config.link.format.grouping;
    if (!is_open(link))
        return -1;
    if (stream < 0 || stream >= grouping->streams) {
        bl_error_set(&link->error, "stream must be from 0 to %d", grouping->streams - 1);
        return -1;
    }
    float complex all[BL_MAX_POINTS];
    const int count = 1 << bl_format_points(&link->config.link.format, stream, all);
    if (points)
        memcpy(points, all, (size_t)count * sizeof *all);
    return count;
}

int beamlink_link_describe(beamlink_link *link, float *constellation, float *dispersion,
                           int *frequencies)
{
    const bl_link *l = &link->config.link;
    if (!is_open(link))
        return -1;
    if (constellation && bl_grouping_is_mixed(&l->format.grouping)) {
        bl_error_set(&link->error,
                     "the streams differ in their constellations; use beamlink_link_constellation");
        return -1;
    }
    beamlink_link_constellation(link, 0, constellation);
    if (dispersion)
        bl_format_dispersion(&l->format, (float complex *)dispersion);
    if (frequencies)
        for (int k = 0; k < (int)link->sizes.subcarriers; k++)
            frequencies[k] = l->ofdm.size ? bl_ofdm_frequency(&l->ofdm, k) : 0;
    return 0;
}

static bool check_batch(beamlink_link *link, size_t frames, double snr_db)
{
    return is_open(link) &&
           (frames <= INT_MAX || bl_fail(&link->error, "that is too many frames")) &&
           ((snr_db >= BL_LEAST_DB && snr_db <= BL_MOST_DB) ||
            bl_fail(&link->error, "snr_db must be from %d to %d", (int)BL_LEAST_DB,
                    (int)BL_MOST_DB));
}

static bool has_array(beamlink_link *link, const char *name, const void *array)
{
    return array || bl_fail(&link->error, "%s is missing", name);
}

static bool check_reals(beamlink_link *link, const char *name, const float *values, size_t count,
                        float most)
{
    int are_sound = has_array(link, name, values);
    if (values)
        for (size_t i = 0; i < count; i++)
            are_sound &= fabsf(values[i]) <= most;
    return are_sound ||
           (values && bl_fail(&link->error, "%s has a value that is NaN%s", name,
                              isinf(most) ? "" : ", infinite, or too large for single precision"));
}

static bool check_bits(beamlink_link *link, const uint8_t *bits, size_t frames)
{
    unsigned all = 0;
    if (bits)
        for (size_t i = 0; i < frames * link->config.link.format.frame_bits; i++)
            all |= bits[i];
    return has_array(link, "bits", bits) &&
           (all <= 1 || bl_fail(&link->error, "bits must be 0 or 1"));
}

static bool check_channel(beamlink_link *link, const float *h, size_t frames)
{
    return check_reals(link, "h", h, 2 * frames * link->sizes.channel, LARGEST_ENTRY);
}

/* The matrices that a frame has for each subcarrier: one, or one for each symbol if the fading
 * moves. */
static size_t instants_of(const beamlink_link *link)
{
    return bl_link_moves(&link->config.link) ? link->sizes.symbols : 1;
}

static bool check_version(beamlink_link *link, int version)
{
    if (!bl_format_is_slot(&link->config.link.format))
        return version == 0 ||
               bl_fail(&link->error,
                       "rv needs prbs: other links send the same bits in every attempt");
    return (version >= 0 && version < BL_REDUNDANCY_VERSIONS) ||
           bl_fail(&link->error, "rv must be from 0 to %d", BL_REDUNDANCY_VERSIONS - 1);
}

int beamlink_link_set_slot(beamlink_link *link, int rv, int slot)
{
    if (!is_open(link) || !check_version(link, rv))
        return -1;
    if (slot < 0 || (slot > 0 && !bl_format_is_slot(&link->config.link.format))) {
        bl_error_set(&link->error, slot < 0 ? "slot must not be negative" : "slot needs prbs");
        return -1;
    }
    bl_stages_set_slot(link->stages, rv, (uint64_t)slot);
    return 0;
}

static bool check_received(beamlink_link *link, const float *y, size_t frames)
{
    return check_reals(link, "y", y, 2 * frames * link->sizes.received, LARGEST_SAMPLE);
}

int beamlink_link_encode(beamlink_link *link, size_t frames, const uint8_t *bits, uint8_t *sent)
{
    if (!check_batch(link, frames, 0) || !check_bits(link, bits, frames) ||
        !has_array(link, "sent", sent))
        return -1;
    bl_stages_encode(link->stages, (bl_batch){.frames = (int)frames}, bits, sent);
    return 0;
}

int beamlink_link_grid(beamlink_link *link, size_t frames, const uint8_t *bits, float *grid)
{
    if (!check_batch(link, frames, 0) || !check_bits(link, bits, frames) ||
        !has_array(link, "grid", grid))
        return -1;
    if (!bl_format_is_slot(&link->config.link.format)) {
        bl_error_set(&link->error, "grid needs prbs");
        return -1;
    }
    bl_stages_grid(link->stages, (bl_batch){.frames = (int)frames}, bits, (float complex *)grid);
    return 0;
}

int beamlink_link_transmit(beamlink_link *link, size_t frames, const uint8_t *bits, const float *h,
                           double snr_db, float *x, float *v)
{
    const bool waterfills = link->config.link.format.power.rule == BL_WATERFILLING;
    const bool needs_snr = link->config.link.feedback.codebook || waterfills;
    if (needs_snr && isnan(snr_db)) {
        bl_error_set(&link->error, "%s chooses V for an SNR, so give snr_db",
                     waterfills ? "water-filling" : "feedback-codebook");
        return -1;
    }
    const bl_batch batch = {
        .snr_db = needs_snr ? snr_db : 0, .first_frame = 0, .frames = (int)frames};
    if (!check_batch(link, frames, batch.snr_db) || !check_bits(link, bits, frames) ||
        !check_channel(link, h, frames) || !has_array(link, "x", x) || !has_array(link, "v", v))
        return -1;
    bl_stages_transmit(link->stages, batch, bits, (const float complex *)h, (float complex *)x,
                       (float complex *)v);
    return 0;
}

int beamlink_link_fade(beamlink_link *link, size_t frames, uint64_t first_frame, float *h)
{
    if (!check_batch(link, frames, 0) || !has_array(link, "h", h))
        return -1;
    if (bl_paths_exceed_prefix(&link->config.link.channel, &link->config.link.ofdm)) {
        bl_error_set(&link->error, "some paths come after the cyclic prefix, and a matrix for each "
                                   "subcarrier cannot describe them; raise cyclic-prefix");
        return -1;
    }
    bl_stages_fade(link->stages,
                   (bl_batch){.snr_db = 0, .first_frame = first_frame, .frames = (int)frames},
                   (float complex *)h);
    return 0;
}

int beamlink_link_propagate(beamlink_link *link, size_t frames, const float *x, const float *h,
                            float *y)
{
    if (!check_batch(link, frames, 0) || !check_channel(link, h, frames * instants_of(link)) ||
        !has_array(link, "y", y) ||
        !check_reals(link, "x", x, 2 * frames * link->sizes.sent, LARGEST_SAMPLE))
        return -1;
    bl_stages_propagate(link->stages,
                        (bl_batch){.snr_db = BL_MOST_DB, .first_frame = 0, .frames = (int)frames},
                        (const float complex *)x, (const float complex *)h, (float complex *)y);
    return 0;
}

int beamlink_link_add_noise(beamlink_link *link, size_t frames, uint64_t first_frame, double snr_db,
                            float *y)
{
    if (!check_batch(link, frames, snr_db) || !check_received(link, y, frames))
        return -1;
    bl_stages_add_noise(
        link->stages,
        (bl_batch){.snr_db = snr_db, .first_frame = first_frame, .frames = (int)frames},
        (float complex *)y);
    return 0;
}

/* With no hv, it estimates that from the pilots. */
static int detect(beamlink_link *link, size_t frames, const float *y, const float *hv,
                  double snr_db, float *llrs)
{
    const bl_link *l = &link->config.link;
    const size_t entries =
        link->sizes.subcarriers * (size_t)(l->channel.rx_antennas * l->format.grouping.streams);
    if (!check_batch(link, frames, snr_db) || !check_received(link, y, frames) ||
        !has_array(link, "llrs", llrs) ||
        ((hv || bl_link_tells_receiver(l, &l->format)) &&
         !check_reals(link, "hv", hv, 2 * frames * instants_of(link) * entries, LARGEST_SAMPLE)))
        return -1;
    bl_stages_detect(link->stages,
                     (bl_batch){.snr_db = snr_db, .first_frame = 0, .frames = (int)frames},
                     (const float complex *)y, (const float complex *)hv, llrs);
    return 0;
}

int beamlink_link_detect(beamlink_link *link, size_t frames, const float *y, const float *hv,
                         double snr_db, float *llrs)
{
    const bl_link *l = &link->config.link;
    return detect(link, frames, y, bl_link_tells_receiver(l, &l->format) ? hv : NULL, snr_db, llrs);
}

int beamlink_link_detect_with_estimate(beamlink_link *link, size_t frames, const float *y,
                                       const float *hv, double snr_db, float *llrs)
{
    return has_array(link, "hv", hv) ? detect(link, frames, y, hv, snr_db, llrs) : -1;
}

int beamlink_link_decode_attempts(beamlink_link *link, size_t frames, int attempts, const int *rvs,
                                  const float *llrs, uint8_t *bits)
{
    if (attempts < 1 || attempts > BL_MAX_TRANSMISSIONS) {
        bl_error_set(&link->error, "there must be 1 to %d attempts", BL_MAX_TRANSMISSIONS);
        return -1;
    }
    if (!check_batch(link, frames, 0) || !has_array(link, "bits", bits) ||
        !check_reals(link, "llrs", llrs, frames * (size_t)attempts * link->sizes.padded_bits,
                     INFINITY))
        return -1;
    for (int i = 0; i < attempts; i++)
        if (rvs && !check_version(link, rvs[i]))
            return -1;
    bl_stages_decode(link->stages, (bl_batch){.frames = (int)frames}, attempts, rvs, llrs, bits);
    return 0;
}

int beamlink_link_decode(beamlink_link *link, size_t frames, const float *llrs, uint8_t *bits)
{
    return beamlink_link_decode_attempts(link, frames, 1, NULL, llrs, bits);
}
