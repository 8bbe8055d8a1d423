/* The rules that tie options together, beyond what their rows in the table say. */
#include "options/table.h"

#include "link/analysis.h"
#include "options/values.h"

#include <math.h>

bool bl_blame_either(const bl_settings *settings, const char *name, const char *other,
                     bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    if (!setting)
        setting = bl_settings_find(settings, other);
    return setting && bl_setting_blame(setting, error);
}

static bool resolve_streams(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_grouping *g = &link->grouping;
    const int nt = link->channel.tx_antennas, nr = link->channel.rx_antennas;
    const int most = g->scheme == BL_OPEN_LOOP ? nt : BL_MIN(nt, nr);
    if (!g->streams)
        g->streams = g->scheme == BL_OPEN_LOOP ? most : BL_MIN(most, BL_MAX_STREAMS);
    if (g->scheme == BL_OPEN_LOOP && (g->streams != nt || nt < 2 || nt > 4)) {
        bl_error_set(error, "open-loop needs 2, 3 or 4 transmit antennas, and as many streams");
        return bl_blame_either(settings, "streams", "antennas", error);
    }
    if (g->streams > most) {
        bl_error_set(error, "%dx%d antennas carry at most %d streams", nt, nr, most);
        return bl_blame_either(settings, "streams", "antennas", error);
    }
    return true;
}

static bool resolve_groups(bl_grouping *g, const bl_settings *settings, bl_error *error)
{
    if (g->streams == 1 && !bl_settings_find(settings, "scheme"))
        g->scheme = BL_PLAIN;
    const bool partial = g->scheme == BL_PP || g->scheme == BL_PP_PC;
    if (!partial)
        g->precoded = g->scheme == BL_PLAIN ? 0 : (1u << g->streams) - 1;
    if (partial && (!g->precoded || g->precoded >> g->streams)) {
        bl_error_set(error, "%s needs --precoded with subchannels from 1 to %d, such as 1,2",
                     bl_scheme_names[g->scheme], g->streams);
        return bl_blame_either(settings, "precoded", "scheme", error);
    }
    const int size = bl_grouping_size(g);
    if (bl_scheme_has_perfect_code(g->scheme) && !bl_perfect_exists(size)) {
        bl_error_set(error,
                     "%s needs 2, 3, 4 or 6 %sstreams, not %d: no other perfect code exists. "
                     "The schemes fp and plain take any number",
                     bl_scheme_names[g->scheme], partial ? "precoded " : "", size);
        return bl_blame_either(settings, partial ? "precoded" : "streams", "antennas", error);
    }
    if (g->precoder == BL_GIVEN_PRECODER && g->matrix_size != size)
        return bl_fail(error, "%s: the matrix is %d x %d, but %d streams are precoded",
                       bl_settings_find(settings, "precoder")->origin, g->matrix_size,
                       g->matrix_size, size);
    return true;
}

static bool resolve_ldpc(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_ldpc *code = &link->code.ldpc;
    if (!code->rate[0]) {
        code->rate[0] = 2;
        code->rate[1] = 3;
    }
    if (!code->iterations)
        code->iterations = bl_ldpc_default_iterations(code);
    if (link->detection.metric != BL_L1)
        return true;
    bl_error_set(error, "an LDPC decoder needs true LLRs, which this metric does not give");
    return bl_blame_either(settings, "metric", "code", error);
}

static bool resolve_code(bl_config *config, const bl_settings *settings, bl_error *error)
{
    config->link.detection.llr_limit = bl_codec_of(&config->link.code)->llr_limit;
    if (config->link.code.family == BL_LDPC)
        return resolve_ldpc(&config->link, settings, error);
    const bl_convolutional *code = &config->link.code.convolutional;
    if (config->link.code.family != BL_CONVOLUTIONAL)
        return true;
    if (!code->period) {
        char rate[] = "2/3";
        const bool is_swapped = code->trellis.generators[0] > code->trellis.generators[1];
        if (is_swapped || !bl_convolutional_tabled_pattern(&code->trellis, 2))
            snprintf(rate, sizeof rate, "1/%c", '0' + code->trellis.outputs);
        bl_read_rate(config, rate, error);
    }
    if (!bl_convolutional_is_catastrophic(code))
        return true;
    json_t *generators = bl_write_code(config), *pattern = bl_write_puncture(config);
    bl_error_set(error,
                 "code %s with pattern %s is catastrophic: a few channel errors can cause "
                 "endless bit errors. Choose another pattern or code",
                 json_string_value(generators), json_string_value(pattern));
    json_decref(generators);
    json_decref(pattern);
    return bl_blame_either(settings, "puncture", "code", error);
}

static bool check_precoder(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    if (link->grouping.precoder != BL_OPTIMIZED || (int)link->modulation < BL_OPTIMIZED_MODULATIONS)
        return true;
    bl_error_set(error, "there is none for %s; use vandermonde, or a file",
                 bl_modulation_names[link->modulation]);
    return bl_blame_either(settings, "precoder", "mod", error);
}

static bool resolve_receiver(bl_link *link, const bl_settings *settings, bl_error *error)
{
    const int symbols = bl_grouping_slots(&link->grouping) * link->grouping.streams;
    if (link->grouping.scheme == BL_OPEN_LOOP)
        link->receiver = 0; /* there is no choice, so none is recorded */
    if (link->receiver != BL_ML)
        return true;
    if (symbols > BL_MAX_LAYERS)
        bl_error_set(error,
                     "the joint search is too large: it would cover a codeword's %d symbols, and "
                     "the limit is %d. Use mmse, fewer streams, or --scheme fp",
                     symbols, BL_MAX_LAYERS);
    else if (link->detection.method == BL_ZERO_FORCING)
        bl_error_set(error, "this needs an exact detector, and --detector is zf");
    else
        return true;
    return bl_blame_either(settings, "receiver", "receiver", error);
}

static bool check_detector(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_search_profile search = bl_link_search(link);
    const bool wide = link->grouping.streams > link->channel.rx_antennas;
    if (link->detection.counting && search.method != BL_SPHERE)
        bl_error_set(error,
                     "--count-ops counts the sphere decoder's work, so it needs sphere or auto");
    else if (search.method == BL_EXHAUSTIVE && search.leaves > BL_MOST_LEAVES)
        bl_error_set(error,
                     "that would try %.2g candidates for each vector; sphere and auto give "
                     "the same metrics",
                     search.leaves);
    else if (search.method == BL_ZERO_FORCING && wide)
        bl_error_set(error, "zero forcing needs at least as many receive antennas as streams");
    else
        return true;
    return bl_blame_either(settings, "detector", "detector", error);
}

static bool resolve_channel(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_channel_model *c = &link->channel;
    if (c->recorded_count && !bl_settings_find(settings, "channel"))
        c->fading = BL_RECORDED;
    const char *name = bl_fading_names[c->fading];
    const bool fades = c->fading == BL_RAYLEIGH || c->fading == BL_RICIAN;
    const bool correlated = c->tx_correlation > 0 || c->rx_correlation > 0;
    const char *correlation = c->tx_correlation > 0 ? "tx-correlation" : "rx-correlation";
    const char *fault = "channel";
    if ((c->fading == BL_RECORDED) != (c->recorded_count > 0)) {
        bl_error_set(error, "give either a model or --channel-file");
    } else if (c->fading == BL_RICIAN && isnan(c->k_factor_db)) {
        bl_error_set(error, "this needs --k-factor, in dB");
    } else if (!fades && (correlated || c->csi_delay * c->doppler > 0 || bl_fading_moves(c))) {
        bl_error_set(error, "this needs a rayleigh or rician channel, not %s", name);
        fault = correlated ? correlation : bl_fading_moves(c) ? "doppler" : "csi-delay";
    } else if (link->sampling == BL_IMPORTANCE && (c->fading != BL_RAYLEIGH || correlated)) {
        bl_error_set(error, "this supports the uncorrelated rayleigh channel, not %s%s",
                     correlated ? "--" : "channel ", correlated ? correlation : name);
        fault = "sampling";
    } else if (link->sampling == BL_IMPORTANCE &&
               BL_MIN(c->tx_antennas, c->rx_antennas) > BL_MAX_STREAMS) {
        bl_error_set(error, "this supports up to %d antennas on the smaller side", BL_MAX_STREAMS);
        fault = "sampling";
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}

/* From where capacity allows the rate to where a curve of this diversity has fallen far. */
static void default_sweep(const bl_link *link, bl_plan *plan)
{
    const bool fades = link->channel.fading != BL_AWGN;
    const bool is_large = link->channel.tx_antennas * link->channel.rx_antennas > BL_LARGE_ARRAY;
    const int order = bl_link_diversity(link);
    const int step = !fades || is_large                           ? 1
                     : order == 1                                 ? 4
                     : order < 9 || !bl_code_is_soft(&link->code) ? 3
                                                                  : 2;
    plan->points = 8;
    for (int i = 0; i < plan->points; i++)
        plan->snr_db[i] = step * (round(bl_link_capacity_snr_db(link) / step) + i + !fades) + 0.0;
}

uint64_t bl_default_search_frames(const bl_link *link)
{
    return (uint64_t)(1e11 / (double)BL_MAX(link->frame_bits, 100));
}

static bool resolve_target(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_plan *plan = &config->plan;
    if (!plan->min_frame_errors && !(plan->precision > 0))
        plan->precision = 0.1;
    if (!plan->max_frames && !(plan->max_seconds > 0))
        plan->max_frames = bl_default_search_frames(&config->link);
    if (!plan->shards)
        return true;
    bl_error_set(error, "each step of the search needs the one before, so it cannot have --shard; "
                        "--connect spreads it over machines");
    return bl_blame_either(settings, "target-ber", "target-fer", error);
}

static bool resolve_plan(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_plan *plan = &config->plan;
    if (bl_plan_has_target(plan))
        return resolve_target(config, settings, error);
    for (int i = 0; i < plan->points && bl_settings_find(settings, "ebn0"); i++) {
        const double snr = plan->snr_db[i] + 10 * log10(bl_link_efficiency(&config->link));
        plan->snr_db[i] = round(snr * 1e9) / 1e9;
        if (snr < BL_LEAST_DB || snr > BL_MOST_DB) {
            bl_error_set(error, "expected an SNR from %g to %g dB", BL_LEAST_DB, BL_MOST_DB);
            return bl_blame_either(settings, "ebn0", "ebn0", error);
        }
    }
    if (!plan->points)
        default_sweep(&config->link, plan);
    if (plan->frames)
        return true;
    const bool has_goal = plan->min_frame_errors || plan->precision > 0;
    if (!plan->max_frames && !(plan->max_seconds > 0))
        plan->max_frames = (uint64_t)bl_whole_passes(
            &config->link.channel,
            (has_goal ? 1e10 : 1e9) / (double)BL_MAX(config->link.frame_bits, 100));
    /* Under a proposal, a count of failed frames says nothing of the accuracy. */
    if (!has_goal && config->link.sampling == BL_IMPORTANCE)
        plan->precision = 0.1;
    else if (!has_goal)
        plan->min_frame_errors = 100;
    return true;
}

static bool check_frame_size(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const size_t bytes = bl_link_frame_bytes(link);
    /* OFDM works on whole frames, in all lanes at once. */
    const size_t most = link->ofdm.size ? BL_MAX_BATCH_BYTES / 4 : BL_MAX_BATCH_BYTES;
    if (bytes <= most)
        return true;
    bl_error_set(error,
                 "with these antennas%s one frame is %zu MiB of samples, and the limit is %zu MiB",
                 link->ofdm.size ? " and subcarriers" : "", bytes >> 20, most >> 20);
    return bl_blame_either(settings, "frame-bits", "antennas", error);
}

bool bl_resolve(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    return resolve_streams(link, settings, error) &&
           resolve_groups(&link->grouping, settings, error) &&
           check_precoder(link, settings, error) && resolve_code(config, settings, error) &&
           resolve_receiver(link, settings, error) && resolve_channel(link, settings, error) &&
           bl_resolve_ofdm(config, settings, error) && check_detector(link, settings, error) &&
           check_frame_size(link, settings, error) && resolve_plan(config, settings, error);
}
