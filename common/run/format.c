#include "run/format.h"

#include "base/file.h"
#include "base/text.h"
#include "options/values.h"
#include "run/summary.h"
#include "run/target.h"
#include "run/warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const bl_stop_names[] = {"unfinished", "frames",      "min-frame-errors", "precision",
                                     "max-frames", "max-seconds", "earlier-run",      "target"};

static json_t *number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* Capped components have a list of their own, so that the first release can read the rest. */
static json_t *components_to_json(const bl_point *point, bool capped)
{
    const bl_proposal *proposal = &point->proposal;
    json_t *list = point->has_proposal ? json_array() : NULL;
    for (const bl_component *c = proposal->components; c < proposal->components + proposal->count;
         c++)
        if (c->is_capped == capped)
            json_array_append_new(list, capped
                                            ? json_pack("[fif]", c->share, c->spread, c->weak_scale)
                                            : json_pack("[fiff]", c->share, c->strong,
                                                        c->strong_scale, c->weak_scale));
    if (!capped || json_array_size(list))
        return list;
    json_decref(list);
    return NULL;
}

static json_t *importance_to_json(const bl_point *point, const bl_figures *figures)
{
    const bl_tally *t = &point->tally;
    return json_pack(
        "{ss sf sb sf sf sf sf sf so* so* so*}", "note",
        "bit_errors and frame_errors were counted in biased fades; use ber and fer",
        "effective_events", bl_tally_effective_events(t), "dominated", figures->dominated, "errors",
        t->errors.sum, "squared_errors", t->errors.squares, "failures", t->failures.sum,
        "squared_failures", t->failures.squares, "largest", t->largest, "law",
        components_to_json(point, false), "capped_law", components_to_json(point, true),
        "noise_share",
        point->proposal.noise_share > 0 ? json_real(point->proposal.noise_share) : NULL);
}

static json_t *point_to_json(const bl_config *config, const bl_point *point)
{
    const bl_tally *t = &point->tally;
    const bl_figures f = bl_point_figures(config, point);
    const bool weighted = config->link.sampling == BL_IMPORTANCE;
    json_t *object = json_pack(
        "{sf sf sI sI sI sI so sf sf so so sf sf sb sb sf sf ss sI}", "snr_db", point->snr_db,
        "ebn0_db", f.ebn0_db, "frames", (json_int_t)t->frames, "bits", (json_int_t)f.bits,
        "bit_errors", (json_int_t)t->bit_errors, "frame_errors", (json_int_t)t->frame_errors, "ber",
        number(f.ber.value), "ber_low", f.ber.low, "ber_high", f.ber.high, "ber_standard_error",
        number(f.ber.standard_error), "fer", number(f.fer.value), "fer_low", f.fer.low, "fer_high",
        f.fer.high, "is_bound", f.is_bound, "counts_are_biased", weighted, "seconds",
        point->seconds, "mbit_per_s", f.mbit_per_s, "stopped_by",
        bl_stop_names[bl_point_stop(config, point)], "first_frame", (json_int_t)point->first_frame);
    json_object_update_new(object, json_pack("{so sf sf}", "throughput", number(f.throughput.value),
                                             "throughput_low", f.throughput.low, "throughput_high",
                                             f.throughput.high));
    if (config->link.ofdm.size)
        json_object_set_new(
            object, "throughput_mbit_per_s",
            number(f.throughput.value * bl_ofdm_sample_rate(&config->link.ofdm) / 1e6));
    if (config->link.detection.counting) {
        json_object_set_new(object, "mults_per_metric", number(f.multiplications));
        json_object_set_new(object, "multiplications",
                            json_integer((json_int_t)t->multiplications));
    }
    if (bl_link_code_sizes(&config->link).blocks)
        json_object_update_new(object, json_pack("{so sI}", "mean_iterations", number(f.iterations),
                                                 "iterations", (json_int_t)t->iterations));
    if (config->link.channel.recorded_count)
        json_object_set_new(object, "partial_pass", json_boolean(f.partial_pass));
    if (weighted) {
        json_object_set_new(object, "at_least", json_boolean(f.dominated));
        json_object_set_new(object, "importance", importance_to_json(point, &f));
    } else {
        json_object_set_new(object, "squared_errors", json_real(t->errors.squares));
        json_object_set_new(object, "largest", json_real(t->largest));
    }
    return object;
}

/* Numbered from 1. */
static json_t *antennas_to_json(uint64_t set)
{
    json_t *list = json_array();
    for (int a = 0; a < 64; a++)
        if (set >> a & 1)
            json_array_append_new(list, json_integer(a + 1));
    return list;
}

static json_t *recording_to_json(const bl_recording_facts *facts)
{
    if (!facts->is_known)
        return NULL;
    return json_pack("{sf sI sI so so sb sb}", "mean_gain", facts->mean_gain, "zero_matrices",
                     (json_int_t)facts->zero_matrices, "partial_matrices",
                     (json_int_t)facts->partial_matrices, "dead_tx_antennas",
                     antennas_to_json(facts->dead_tx), "dead_rx_antennas",
                     antennas_to_json(facts->dead_rx), "may_be_frames_last",
                     facts->may_be_frames_last, "may_be_frames_first", facts->may_be_frames_first);
}

static json_t *sweep_to_json(const bl_swept *swept)
{
    json_t *object = swept->count ? json_object() : NULL;
    for (int i = 0; i < swept->count; i++)
        json_object_set_new(object, swept->items[i].name, json_string(swept->items[i].value));
    return object;
}

static json_t *target_to_json(const bl_result *result)
{
    const bl_plan *plan = &result->config.plan;
    if (!bl_plan_has_target(plan))
        return NULL;
    const bl_target t = bl_result_target(result);
    const bl_step *step = &result->step;
    const double efficiency_db = 10 * log10(bl_link_efficiency(&result->config.link));
    return json_pack(
        "{ss sf ss so so so so s{sf sI sI}}", "metric", plan->target_ber > 0 ? "ber" : "fer",
        "rate", plan->target_ber > 0 ? plan->target_ber : plan->target_fer, "state",
        bl_target_state_names[t.state], "snr_db", number(t.snr_db), "snr_low", number(t.low),
        "snr_high", number(t.high), "ebn0_db", number(t.snr_db - efficiency_db), "step", "snr_db",
        step->snr_db, "frames", (json_int_t)step->frames, "failures", (json_int_t)step->failures);
}

json_t *bl_result_to_json(const bl_result *result)
{
    json_t *points = json_array();
    for (int i = 0; i < result->count; i++)
        json_array_append_new(points, point_to_json(&result->config, &result->points[i]));
    const bl_slope slope = bl_result_slope(result);
    json_t *measured =
        isnan(slope.value)
            ? NULL
            : json_pack("{sf sf sf sf}", "value", slope.value, "standard_error",
                        slope.standard_error, "from_db", slope.from_db, "to_db", slope.to_db);
    return json_pack("{si ss so so* so* so* sb so so? so? so}", "format", BL_FORMAT, "version",
                     BL_VERSION, "config", bl_config_to_json(&result->config), "recording",
                     recording_to_json(&result->config.recording), "sweep",
                     sweep_to_json(&result->config.swept), "target", target_to_json(result),
                     "complete", bl_result_is_complete(result), "warnings",
                     bl_result_warnings(result), "predicted_diversity",
                     result->predicted_diversity ? json_integer(result->predicted_diversity) : NULL,
                     "slope", measured, "points", points);
}

static bool read_real(const json_t *object, const char *key, double least, double most,
                      double *value, bl_error *error)
{
    const json_t *member = json_object_get(object, key);
    *value = json_number_value(member);
    return (json_is_number(member) && *value >= least && *value <= most) ||
           bl_fail(error, "'%s' must be a number from %g to %g", key, least, most);
}

static bool read_count(const json_t *object, const char *key, uint64_t most, uint64_t *value,
                       bl_error *error)
{
    const json_t *member = json_object_get(object, key);
    const double real = json_real_value(member); /* some programs write 5 back as 5.0 */
    const bool is_whole =
        json_is_real(member) && real == floor(real) && real >= 0 && real <= 0x1p53;
    *value = is_whole ? (uint64_t)real : (uint64_t)json_integer_value(member);
    return ((is_whole || json_is_integer(member)) && *value <= most) ||
           bl_fail(error, "'%s' must be a whole number from 0 to %llu", key,
                   (unsigned long long)most);
}

static bool read_component(const json_t *item, bool capped, bl_sides sides, bl_component *c)
{
    *c = (bl_component){.strong_scale = 1, .is_capped = capped};
    json_t *fields = (json_t *)item;
    const int failed = capped ? json_unpack(fields, "[FiF!]", &c->share, &c->spread, &c->weak_scale)
                              : json_unpack(fields, "[FiFF!]", &c->share, &c->strong,
                                            &c->strong_scale, &c->weak_scale);
    return !failed && c->share >= 0 && c->strong >= 0 && c->strong < sides.n && c->spread >= 0 &&
           c->spread <= BL_MOST_SPREAD && (!capped || sides.n > 1) &&
           fmin(c->strong_scale, c->weak_scale) > 1e-60 &&
           fmax(c->strong_scale, c->weak_scale) <= 1;
}

static bool read_proposal(const json_t *object, const bl_channel_model *channel,
                          bl_proposal *proposal, bl_error *error)
{
    const bl_sides sides = bl_sides_of(channel->rx_antennas, channel->tx_antennas);
    const json_t *lists[] = {json_object_get(object, "law"), json_object_get(object, "capped_law")};
    bool ok = json_is_array(lists[0]) &&
              json_array_size(lists[0]) + json_array_size(lists[1]) <= BL_PROPOSAL_COMPONENTS;
    double left = 1 - BL_TRUE_SHARE + 1e-9;
    for (int capped = 0; capped < 2; capped++)
        for (size_t k = 0; ok && k < json_array_size(lists[capped]); k++) {
            bl_component *c = &proposal->components[proposal->count++];
            ok = read_component(json_array_get(lists[capped], k), capped, sides, c) &&
                 c->share <= left;
            left -= c->share;
        }
    return (ok || bl_fail(error, "'law' is not a valid mixture")) &&
           (!json_object_get(object, "noise_share") ||
            read_real(object, "noise_share", 0, 0.9, &proposal->noise_share, error));
}

static bool read_sums(const json_t *object, const bl_link *link, bl_point *point, bl_error *error)
{
    const double most = 1e40;
    bl_tally *t = &point->tally;
    t->errors.sum = (double)t->bit_errors;
    t->failures = (bl_moments){(double)t->frame_errors, (double)t->frame_errors};
    if (link->sampling == BL_IMPORTANCE) {
        object = json_object_get(object, "importance");
        point->has_proposal = json_object_get(object, "law") != NULL;
        if (!read_real(object, "errors", 0, most, &t->errors.sum, error) ||
            !read_real(object, "failures", 0, most, &t->failures.sum, error) ||
            !read_real(object, "squared_failures", 0, most, &t->failures.squares, error) ||
            (point->has_proposal &&
             !read_proposal(object, &link->channel, &point->proposal, error)))
            return false;
    }
    const double least = link->sampling == BL_DIRECT ? t->errors.sum : 0;
    return read_real(object, "squared_errors", least, most, &t->errors.squares, error) &&
           read_real(object, "largest", 0, most, &t->largest, error);
}

static bool read_point(const json_t *object, const bl_link *link, bl_point *point, bl_error *error)
{
    const uint64_t most_frames = (uint64_t)1 << 42;
    bl_tally *t = &point->tally;
    *point = (bl_point){0};
    return read_real(object, "snr_db", BL_LEAST_DB, BL_MOST_DB, &point->snr_db, error) &&
           read_real(object, "seconds", 0, 1e15, &point->seconds, error) &&
           read_count(object, "first_frame", most_frames, &point->first_frame, error) &&
           read_count(object, "frames", most_frames, &t->frames, error) &&
           read_count(object, "frame_errors", t->frames, &t->frame_errors, error) &&
           read_count(object, "bit_errors", t->frame_errors * link->frame_bits, &t->bit_errors,
                      error) &&
           (t->bit_errors >= t->frame_errors ||
            bl_fail(error, "it has fewer bit errors than frame errors")) &&
           (!link->detection.counting ||
            read_count(object, "multiplications", INT64_MAX, &t->multiplications, error)) &&
           (!bl_link_code_sizes(link).blocks ||
            read_count(object, "iterations", INT64_MAX, &t->iterations, error)) &&
           read_sums(object, link, point, error);
}

static uint64_t read_antennas(const json_t *list)
{
    uint64_t set = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const double antenna = json_number_value(json_array_get(list, i));
        if (antenna >= 1 && antenna <= 64)
            set |= (uint64_t)1 << (int)(antenna - 1);
    }
    return set;
}

static bool read_recording(const json_t *object, bl_config *config, bl_error *error)
{
    const size_t count = bl_recorded_matrices(&config->link.channel);
    bl_recording_facts *facts = &config->recording;
    if (!object || !count)
        return true;
    facts->is_known = true;
    facts->dead_tx = read_antennas(json_object_get(object, "dead_tx_antennas"));
    facts->dead_rx = read_antennas(json_object_get(object, "dead_rx_antennas"));
    facts->may_be_frames_last = json_is_true(json_object_get(object, "may_be_frames_last"));
    facts->may_be_frames_first = json_is_true(json_object_get(object, "may_be_frames_first"));
    return read_real(object, "mean_gain", 0, 1e30, &facts->mean_gain, error) &&
           read_count(object, "zero_matrices", count, &facts->zero_matrices, error) &&
           read_count(object, "partial_matrices", count, &facts->partial_matrices, error);
}

static void read_sweep(json_t *object, bl_swept *swept)
{
    const char *name;
    json_t *value;
    json_object_foreach (object, name, value) {
        const char *text = json_string_value(value);
        if (swept->count == BL_MAX_SWEPT || !text || strlen(name) >= sizeof swept->items->name ||
            strlen(text) >= sizeof swept->items->value)
            continue;
        snprintf(swept->items[swept->count].name, sizeof swept->items->name, "%s", name);
        snprintf(swept->items[swept->count++].value, sizeof swept->items->value, "%s", text);
    }
}

static bool read_step(const json_t *object, bl_step *step, bl_error *error)
{
    return !object ||
           (read_real(object, "snr_db", BL_LEAST_DB, BL_MOST_DB, &step->snr_db, error) &&
            read_count(object, "frames", (uint64_t)1 << 44, &step->frames, error) &&
            read_count(object, "failures", 1 << 30, &step->failures, error)) ||
           bl_fail_in(error, "target");
}

bool bl_check_format(const json_t *object, bl_error *error)
{
    const double format = json_number_value(json_object_get(object, "format"));
    if (format > BL_FORMAT)
        return bl_fail(error, "it has format %g, from a later Beamlink; this one reads up to %d",
                       format, BL_FORMAT);
    return format >= 1 || bl_fail(error, "not a Beamlink result: it has no 'format' number");
}

bool bl_result_from_json(bl_result *result, const json_t *object, bl_error *error)
{
    const json_t *points = json_object_get(object, "points");
    bl_config config;
    *result = (bl_result){0};
    if (!bl_check_format(object, error))
        return false;
    if (!bl_config_from_json(&config, json_object_get(object, "config"), error))
        return bl_fail_in(error, "config");
    if (!read_recording(json_object_get(object, "recording"), &config, error))
        return bl_fail_in(error, "recording");
    read_sweep(json_object_get(object, "sweep"), &config.swept);
    if (!json_is_array(points) || json_array_size(points) > BL_MAX_SWEEP)
        return bl_fail(error, "'points' must be a list of at most %d", BL_MAX_SWEEP);
    bl_result stored = {.config = config,
                        .points = calloc(json_array_size(points) + 1, sizeof(bl_point))};
    bool ok =
        (stored.points || bl_fail(error, "out of memory")) &&
        read_step(json_object_get(json_object_get(object, "target"), "step"), &stored.step, error);
    for (size_t i = 0; ok && i < json_array_size(points); i++) {
        ok = read_point(json_array_get(points, i), &config.link, &stored.points[i], error) &&
             (!bl_result_point(&stored, stored.points[i].snr_db) ||
              bl_fail(error, "its SNR comes twice"));
        stored.count++;
        if (!ok)
            bl_error_prefix(error, "point %zu", i + 1);
    }
    ok = ok && bl_result_init(result, &config, error) && bl_result_resume(result, &stored, error);
    bl_result_free(&stored);
    return ok;
}

bl_result *bl_curves_add(bl_curves *curves, bl_error *error)
{
    bl_result *items = realloc(curves->items, (size_t)(curves->count + 1) * sizeof *items);
    if (!items) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    curves->items = items;
    items[curves->count] = (bl_result){0};
    return &items[curves->count++];
}

void bl_curves_free(bl_curves *curves)
{
    for (int i = 0; i < curves->count; i++)
        bl_result_free(&curves->items[i]);
    free(curves->items);
    *curves = (bl_curves){0};
}

json_t *bl_json_parse(const char *text, bl_error *error)
{
    json_error_t problem;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &problem);
    if (!value)
        bl_error_set(error, "line %d is not valid JSON: %s", problem.line, problem.text);
    return value;
}

bool bl_curves_parse(bl_curves *curves, const char *text, bl_error *error)
{
    json_t *object = bl_json_parse(text, error);
    const json_t *list = json_object_get(object, "curves");
    bool ok = object && bl_check_format(object, error);
    for (size_t i = 0; ok && i < BL_MAX(json_array_size(list), 1); i++) {
        bl_result *result = bl_curves_add(curves, error);
        ok = result && bl_result_from_json(result, list ? json_array_get(list, i) : object, error);
    }
    json_decref(object);
    return ok;
}

bool bl_json_save(json_t *value, const char *path, bl_error *error)
{
    bl_output output;
    bool ok =
        (value || bl_fail(error, "out of memory")) && bl_output_open(&output, path, 0666, error);
    if (ok) {
        json_dumpf(value, output.stream, JSON_INDENT(1));
        fputc('\n', output.stream);
        ok = bl_output_commit(&output, error);
    }
    json_decref(value);
    return ok;
}
