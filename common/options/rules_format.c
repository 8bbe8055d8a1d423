#include "options/rules.h"

#include "ofdm/slot.h"
#include "options/syntax.h"
#include "options/table.h"

#include <math.h>

/* A list of constellations says how many streams there are. */
static bool take_modulations(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_grouping *g = &config->link.format.grouping;
    const int listed = config->listed_modulations;
    config->listed_modulations = 0;
    if (listed == 1)
        return true;
    if (!g->streams)
        g->streams = listed;
    if (g->streams == listed)
        return true;
    bl_error_set(error, "this lists %d constellations, but --streams is %d", listed, g->streams);
    return bl_blame_either(settings, "mod", "streams", error);
}

/* Stream s leaves antenna s. Alamouti's two antennas count as two streams, but they carry one
 * symbol in each use, so it may be asked for as one. */
static bool resolve_antenna_streams(bl_grouping *g, int nt, const bl_settings *settings,
                                    bl_error *error)
{
    if (!g->streams || (g->scheme == BL_ALAMOUTI && g->streams == 1))
        g->streams = nt;
    if (g->scheme == BL_OPEN_LOOP && (g->streams != nt || nt < 2 || nt > 4))
        bl_error_set(error, "open-loop needs 2, 3 or 4 transmit antennas, and as many streams");
    else if (g->scheme == BL_ALAMOUTI && (nt != 2 || g->streams != 2))
        bl_error_set(error, "alamouti needs 2 transmit antennas, and sends a stream from each");
    else if (g->streams > nt || nt > BL_MAX_STREAMS)
        bl_error_set(error,
                     "multiplexing sends one stream from each of up to %d transmit antennas, and "
                     "there are %d",
                     BL_MAX_STREAMS, nt);
    else
        return true;
    return bl_blame_either(settings, "streams", "antennas", error);
}

static bool resolve_streams(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_grouping *g = &link->format.grouping;
    const int nt = link->channel.tx_antennas, nr = link->channel.rx_antennas, most = BL_MIN(nt, nr);
    if (!bl_scheme_has_feedback(g->scheme))
        return resolve_antenna_streams(g, nt, settings, error);
    if (!g->streams)
        g->streams =
            BL_MIN(most, bl_format_is_slot(&link->format) ? BL_MAX_SLOT_LAYERS : BL_MAX_STREAMS);
    if (g->streams <= most)
        return true;
    bl_error_set(error, "%dx%d antennas carry at most %d streams", nt, nr, most);
    return bl_blame_either(settings, "streams", "antennas", error);
}

static bool resolve_groups(bl_grouping *g, const bl_settings *settings, bl_error *error)
{
    if ((g->streams == 1 || bl_grouping_is_mixed(g)) && !bl_settings_find(settings, "scheme"))
        g->scheme = BL_PLAIN;
    const bool partial = g->scheme == BL_PP || g->scheme == BL_PP_PC;
    const bool full = g->scheme == BL_PC || g->scheme == BL_FP || g->scheme == BL_OPEN_LOOP;
    if (!partial)
        g->precoded = full ? (1u << g->streams) - 1 : 0;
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

static bool check_modulations(const bl_grouping *g, const bl_settings *settings, bl_error *error)
{
    const unsigned together = g->scheme == BL_ALAMOUTI ? 3 : g->precoded;
    for (int stream = 0; stream < g->streams; stream++)
        if ((together >> stream & 1) && g->modulations[stream] != bl_grouping_modulation(g)) {
            bl_error_set(error,
                         "the streams that %s precodes together need one constellation; only "
                         "unprecoded ones, as in --scheme plain, can differ",
                         bl_scheme_names[g->scheme]);
            return bl_blame_either(settings, "mod", "scheme", error);
        }
    return true;
}

static bool check_power(const bl_format *format, const bl_settings *settings, bl_error *error)
{
    const int streams = format->grouping.streams;
    if (format->power.rule != BL_GIVEN_POWERS || format->power.count == streams)
        return true;
    bl_error_set(error, "the link has %d stream%s, and needs a share for each; this lists %d",
                 streams, streams == 1 ? "" : "s", format->power.count);
    return bl_blame_either(settings, "power", "streams", error);
}

static bool resolve_efficiency(bl_config *config, const bl_settings *settings, bl_error *error)
{
    const double use_bits = bl_format_use_bits(&config->link.format),
                 rate = config->efficiency / use_bits;
    config->efficiency = NAN;
    if (isnan(rate) || (rate < 1.01 && bl_choose_rate(config, rate, error)))
        return true;
    if (rate >= 1)
        bl_error_set(error, "the link sends only %g coded bits in each use", use_bits);
    else
        bl_error_prefix(error, "%g coded bits in each use need the rate %.3g", use_bits, rate);
    return bl_blame_either(settings, "efficiency", "efficiency", error);
}

static bool resolve_ldpc(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_ldpc *code = &link->format.code.ldpc;
    if (!code->rate[0]) {
        code->rate[0] = 2;
        code->rate[1] = 3;
    }
    if (!code->iterations)
        code->iterations = bl_format_default_iterations(&link->format);
    if (link->detection.metric != BL_L1)
        return true;
    bl_error_set(error, "an LDPC decoder needs true LLRs, which this metric does not give");
    return bl_blame_either(settings, "metric", "code", error);
}

static bool resolve_code(bl_config *config, const bl_settings *settings, bl_error *error)
{
    if (config->link.format.code.family == BL_LDPC)
        return resolve_ldpc(&config->link, settings, error);
    const bl_convolutional *code = &config->link.format.code.convolutional;
    if (config->link.format.code.family != BL_CONVOLUTIONAL)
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
    const bl_modulation modulation = bl_grouping_modulation(&link->format.grouping);
    if (link->format.grouping.precoder != BL_OPTIMIZED ||
        (int)modulation < BL_OPTIMIZED_MODULATIONS)
        return true;
    bl_error_set(error, "there is none for %s; use vandermonde, or a file",
                 bl_modulation_names[modulation]);
    return bl_blame_either(settings, "precoder", "mod", error);
}

bool bl_resolve_format(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    return take_modulations(config, settings, error) && resolve_streams(link, settings, error) &&
           resolve_groups(&link->format.grouping, settings, error) &&
           bl_resolve_slot(config, settings, error) &&
           check_power(&link->format, settings, error) &&
           check_modulations(&link->format.grouping, settings, error) &&
           check_precoder(link, settings, error) && resolve_efficiency(config, settings, error) &&
           resolve_code(config, settings, error);
}
