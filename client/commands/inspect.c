#include "channel/delay_line.h"
#include "command.h"
#include "curves/curve_set.h"
#include "input/files.h"
#include "link/analysis.h"
#include "link/framing.h"
#include "link/reception.h"
#include "options/label.h"
#include "options/table.h"
#include "options/writer.h"
#include "output/channel_picture.h"
#include "output/present.h"
#include "output/svg.h"
#include "output/warnings.h"
#include "run/embedded.h"

#include <math.h>
#include <stdlib.h>

static const bl_flag flags[] = {
    {.name = "plot",
     .value = "FILE.svg",
     .help = "draw the channel: its delay profile, its singular values, and for an array the power "
             "against the angle"},
};
static const bl_flag_table table = BL_FLAG_TABLE("The picture", flags);

static json_t *generator_to_json(const bl_link *link)
{
    const int size = bl_grouping_size(&link->format.grouping);
    double complex generator[BL_MAX_STREAMS * BL_MAX_STREAMS];
    json_t *rows = json_array();
    if (size)
        bl_grouping_generator(&link->format.grouping, generator);
    for (int u = 0; u < size; u++) {
        json_t *row = json_array();
        for (int n = 0; n < size; n++)
            json_array_append_new(row, json_pack("[ff]", creal(generator[u * size + n]),
                                                 cimag(generator[u * size + n])));
        json_array_append_new(rows, row);
    }
    return rows;
}

static json_t *constellation_to_json(const bl_format *format, int stream)
{
    float complex by_label[BL_MAX_POINTS];
    const int count = bl_format_points(format, stream, by_label);
    json_t *points = json_array();
    for (int label = 0; label < 1 << count; label++) {
        char bits[BL_MAX_LABEL_BITS + 1] = "";
        for (int b = 0; b < count; b++)
            bits[b] = (char)('0' + (label >> (count - 1 - b) & 1));
        json_array_append_new(points, json_pack("{ss sf sf}", "label", bits, "re",
                                                (double)crealf(by_label[label]), "im",
                                                (double)cimagf(by_label[label])));
    }
    return points;
}

/* Returns NULL if all streams have the same. */
static json_t *stream_constellations_to_json(const bl_format *format)
{
    const bl_grouping *grouping = &format->grouping;
    if (!bl_grouping_is_mixed(grouping))
        return NULL;
    json_t *streams = json_array();
    for (int s = 0; s < grouping->streams; s++)
        json_array_append_new(streams, constellation_to_json(format, s));
    return streams;
}

static json_t *spectrum_to_json(const bl_spectrum *spectrum)
{
    json_t *terms = json_array();
    if (spectrum->free_distance)
        for (int i = 0; i < BL_SPECTRUM_TERMS; i++)
            json_array_append_new(terms,
                                  json_pack("{si sf sf}", "distance", spectrum->free_distance + i,
                                            "paths", spectrum->paths[i], "information_weight",
                                            spectrum->information[i]));
    return terms;
}

static json_t *air_time_to_json(const bl_link *link)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const double peak = bl_link_peak_throughput(link);
    const int each = bl_feedback_bits(&link->feedback, link->channel.tx_antennas,
                                      link->format.grouping.streams) +
                     2 * link->csi.bits * link->channel.tx_antennas * link->channel.rx_antennas;
    const int group = BL_MAX(link->feedback.group, 1),
              groups = ((int)sizes.subcarriers + group - 1) / group;
    return json_pack("{sI si sI sI sI sf sf so?}", "used_subcarriers",
                     (json_int_t)sizes.subcarriers, "pilot_symbols", link->format.pilots,
                     "data_symbols", (json_int_t)sizes.symbols - link->format.pilots,
                     "padding_bits", (json_int_t)(sizes.padded_bits - sizes.coded_bits), "samples",
                     (json_int_t)sizes.samples, "peak_throughput", peak, "overhead",
                     1 - peak / bl_format_efficiency(&link->format), "feedback_bits",
                     each ? json_integer((json_int_t)each * groups) : NULL);
}

static json_t *delays_to_json(const bl_link *link)
{
    const double rate = bl_ofdm_sample_rate(&link->ofdm);
    bl_delay_line line;
    if (!link->ofdm.size)
        return NULL;
    bl_delay_line_for_ofdm(&line, &link->channel, &link->ofdm);
    json_t *facts =
        json_pack("{sf sf}", "sample_rate", rate, "prefix_seconds", link->ofdm.prefix / rate);
    if (!link->channel.recorded_subcarriers)
        json_object_update_new(
            facts,
            json_pack("{si sf sf sf si sf}", "paths",
                      link->channel.recorded_paths ? link->channel.recorded_paths : line.count,
                      "rms_delay_seconds", line.rms_seconds, "longest_delay_seconds",
                      line.longest_seconds, "power_beyond_prefix", line.power_beyond_prefix,
                      "filter_delay_samples", line.lateness, "interpolation_error_db",
                      10 * log10(fmax(line.error, 1e-30))));
    return facts;
}

static json_t *ldpc_to_json(const bl_link *link)
{
    if (link->format.code.family != BL_LDPC)
        return NULL;
    const bl_code *code = &link->format.code;
    const bl_ldpc_plan plan =
        bl_format_is_slot(&link->format)
            ? bl_transport_plan_of(&code->ldpc, code->transport, link->format.frame_bits).block
            : bl_ldpc_plan_of(&code->ldpc, link->format.frame_bits);
    return json_pack("{sI so* si sf}", "code_blocks",
                     (json_int_t)bl_format_code_sizes(&link->format).blocks, "base_graph",
                     plan.base_graph ? json_integer(plan.base_graph) : NULL, "lifting_size", plan.z,
                     "true_rate", bl_format_code_sizes(&link->format).rate);
}

static json_t *describe(const bl_config *config)
{
    const bl_link *link = &config->link;
    const bl_search_profile search = bl_search_for(link, &link->format);
    const bl_frame_sizes sizes = bl_link_sizes(link);
    char label[BL_MAX_NAME + 1];
    bl_spectrum spectrum = {0};
    bl_weight weight;
    const bl_codec *codec = bl_codec_of(&link->format.code);
    if (!bl_link_weight(link, BL_THOROUGH_BUDGET, &weight) ||
        (codec->spectrum && !codec->spectrum(&link->format.code, &spectrum)))
        return NULL;
    const int diversity = weight.least > 0 ? bl_link_diversity(link) : 0;
    bl_config_label(config, label, sizeof label);
    return json_pack(
        "{ss so sf sI sI sb sf ss sf sb so? so? so so so so* so so? so?}", "label", label, "config",
        bl_config_to_json(config), "spectral_efficiency", bl_format_efficiency(&link->format),
        "coded_bits", (json_int_t)sizes.coded_bits, "slots", (json_int_t)sizes.uses, "real_split",
        search.splits, "search_size", search.size, "detector", bl_method_names[search.method],
        "least_weight", weight.least, "least_weight_is_exact", weight.is_exact,
        "predicted_diversity", diversity ? json_integer(diversity) : NULL, "free_distance",
        spectrum.free_distance ? json_integer(spectrum.free_distance) : NULL, "spectrum",
        spectrum_to_json(&spectrum), "generator", generator_to_json(link), "constellation",
        constellation_to_json(&link->format, 0), "stream_constellations",
        stream_constellations_to_json(&link->format), "layout", air_time_to_json(link), "ofdm",
        delays_to_json(link), "ldpc", ldpc_to_json(link));
}

static void print_layout(const json_t *facts)
{
    const json_t *layout = json_object_get(facts, "layout"), *ofdm = json_object_get(facts, "ofdm");
    printf("layout               %.0f pilot and %.0f data symbols",
           bl_number(layout, "pilot_symbols"), bl_number(layout, "data_symbols"));
    if (json_is_object(ofdm))
        printf(" on %.0f subcarriers: %.0f samples at %.6g MHz",
               bl_number(layout, "used_subcarriers"), bl_number(layout, "samples"),
               bl_number(ofdm, "sample_rate") / 1e6);
    printf("; %.0f bits of padding\n", bl_number(layout, "padding_bits"));
    printf("overhead             %.1f%%, which leaves a throughput of %.4g bit/s/Hz at most\n",
           100 * bl_number(layout, "overhead"), bl_number(layout, "peak_throughput"));
    if (json_object_get(ofdm, "paths"))
        printf("delay spread         %.4g ns RMS; the last path is at %.4g ns, and the prefix is "
               "%.4g ns\n",
               1e9 * bl_number(ofdm, "rms_delay_seconds"),
               1e9 * bl_number(ofdm, "longest_delay_seconds"),
               1e9 * bl_number(ofdm, "prefix_seconds"));
    const json_t *ldpc = json_object_get(facts, "ldpc");
    if (json_is_object(ldpc))
        printf("code blocks          %.0f, with Z = %.0f%s; the true rate is %.4g\n",
               bl_number(ldpc, "code_blocks"), bl_number(ldpc, "lifting_size"),
               bl_number(ldpc, "base_graph") == 1   ? " on base graph 1"
               : bl_number(ldpc, "base_graph") == 2 ? " on base graph 2"
                                                    : "",
               bl_number(ldpc, "true_rate"));
    if (!isnan(bl_number(layout, "feedback_bits")))
        printf("feedback             %.0f bits a frame\n", bl_number(layout, "feedback_bits"));
}

static void print_figures(const json_t *facts)
{
    const json_t *config = json_object_get(facts, "config");
    printf("%s\n\n", bl_string(facts, "label"));
    printf("spectral efficiency  %.4g bit/s/Hz\n", bl_number(facts, "spectral_efficiency"));
    printf("frame                %.0f information bits, %.0f coded bits, %.0f time slots\n",
           bl_number(config, "frame_bits"), bl_number(facts, "coded_bits"),
           bl_number(facts, "slots"));
    print_layout(facts);
    printf("real split           %s\n",
           json_is_true(json_object_get(facts, "real_split")) ? "yes" : "no");
    printf("search size          %.6g candidates at worst; detector %s\n",
           bl_number(facts, "search_size"), bl_string(facts, "detector"));
    printf("least weight         %s%.4g on the first subchannel\n",
           json_is_true(json_object_get(facts, "least_weight_is_exact")) ? "" : "at most ",
           bl_number(facts, "least_weight"));
    if (isnan(bl_number(facts, "predicted_diversity")))
        printf("diversity order      not predicted: %s\n",
               bl_number(facts, "least_weight") > 0
                   ? "the analysis needs fading of enough rank, perfect CSI and an exact detector, "
                     "and leaves out a code on multipath and LDPC on unprecoded streams"
                   : "the least weight is 0");
    else
        printf("diversity order      %.0f\n", bl_number(facts, "predicted_diversity"));
    if (isnan(bl_number(facts, "free_distance")))
        return;
    printf("free distance        %.0f, for code %s with pattern %s\n\n%10s %14s %20s\n",
           bl_number(facts, "free_distance"), bl_string(config, "code"),
           bl_string(config, "puncture"), "distance", "paths", "information weight");
    for (size_t i = 0; i < BL_SPECTRUM_TERMS; i++) {
        const json_t *term = json_array_get(json_object_get(facts, "spectrum"), i);
        printf("%10.0f %14.0f %20.0f\n", bl_number(term, "distance"), bl_number(term, "paths"),
               bl_number(term, "information_weight"));
    }
}

static void print_complex(double re, double im)
{
    printf("%7.4f%+.4fi", round(re * 1e4) / 1e4 + 0.0, round(im * 1e4) / 1e4 + 0.0);
}

static void print_points(const json_t *points)
{
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        printf("  %s ", bl_string(point, "label"));
        print_complex(bl_number(point, "re"), bl_number(point, "im"));
        fputs(i % 4 == 3 || i + 1 == json_array_size(points) ? "\n" : "", stdout);
    }
}

static void print_signals(const json_t *facts)
{
    const json_t *rows = json_object_get(facts, "generator"),
                 *streams = json_object_get(facts, "stream_constellations");
    printf("\ngenerator%s\n",
           json_array_size(rows) ? " (row 1 rides the strongest precoded subchannel)" : ": none");
    for (size_t u = 0; u < json_array_size(rows); u++)
        for (size_t n = 0; n < json_array_size(rows); n++) {
            const json_t *entry = json_array_get(json_array_get(rows, u), n);
            printf("  ");
            print_complex(json_real_value(json_array_get(entry, 0)),
                          json_real_value(json_array_get(entry, 1)));
            fputs(n + 1 < json_array_size(rows) ? "" : "\n", stdout);
        }
    for (size_t s = 0; s < json_array_size(streams); s++) {
        printf("\nconstellation of stream %zu\n", s + 1);
        print_points(json_array_get(streams, s));
    }
    if (!streams) {
        printf("\nconstellation\n");
        print_points(json_object_get(facts, "constellation"));
    }
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_config config;
    bl_print_format format;
    float complex *recording = NULL;
    const char *plot = bl_settings_text(&arguments->settings, "plot");
    const bl_kernels *kernels = bl_start_kernels(error);
    const bool ok = kernels && bl_svg_check_name(plot, error) &&
                    bl_config_from_files(&config, &recording, &arguments->settings,
                                         &(bl_files){.outputs = {plot}}, error) &&
                    bl_report_format_from_settings(&arguments->settings, &format, error);
    const bool is_drawn =
        ok && (!plot || bl_channel_picture_save(&config, recording, kernels, plot, error));
    free(recording);
    if (!is_drawn)
        return ok ? BL_FAILED : BL_BAD_INPUT;
    bl_warn_about(&config);
    json_t *facts = describe(&config);
    if (!facts) {
        bl_error_set(error, "out of memory");
        return BL_FAILED;
    }
    if (format == BL_JSON) {
        bl_print_json(facts);
        return BL_DONE;
    }
    print_figures(facts);
    print_signals(facts);
    json_decref(facts);
    return BL_DONE;
}

const bl_command bl_inspect_command = {
    .name = "inspect",
    .operands = "",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Describe a link without running it",
    .details = "It gives the spectral efficiency, the frame's layout and overhead, the search, the "
               "predicted\n"
               "diversity order, the code's distance spectrum, the generator and the labelled "
               "constellation.\n"
               "It takes the options of `run`.",
    .examples = "  beamlink inspect --antennas 4x4 --mod 64qam --rate 4/5\n"
                "  beamlink inspect --scheme plain --rate 2/3 --format json\n",
    .tables = {&bl_link_flags, &bl_plan_flags, &table, &bl_report_flags},
    .first_options = {"scheme", "antennas", "mod", "code", "rate", "ofdm", "prbs", "profile",
                      "plot", "format"},
    .run = execute};
