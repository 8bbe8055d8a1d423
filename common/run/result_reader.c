/* From JSON to a result, trusting nothing but the counts, and those only once they are checked. */
#include "run/result_json.h"

#include "base/text.h"
#include "channel/importance.h"
#include "options/reader.h"
#include "options/values.h"
#include "run/limits_json.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
        for (size_t k = 0; k < json_array_size(lists[capped]); k++) {
            if (!ok)
                break;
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
    t->failures = (bl_moments){.sum = (double)t->frame_errors, .squares = (double)t->frame_errors};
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

static bool is_sound(const bl_ratio *r)
{
    const double most = 1e40;
    return r->open_part >= 0 && r->open_part <= r->part && r->open_part <= r->open_whole &&
           r->open_whole <= r->whole && r->part <= r->whole && r->whole <= 0x1p63 &&
           fmin(fmin(r->part_squares, r->products), r->whole_squares) >= 0 &&
           r->part_squares >= r->part - r->open_part && r->part_squares <= r->products &&
           r->products <= r->whole_squares && r->whole_squares < most;
}

/* Reads a list that counts all of a point's first attempts. */
static bool read_counts(const json_t *object, const char *key, size_t size, const bl_point *point,
                        uint64_t *counts, bl_error *error)
{
    const json_t *list = json_object_get(object, key);
    double left = point->drops.ratios[BL_FAILED_FIRSTS].whole;
    for (size_t i = 0; i < size; i++) {
        const double count = json_number_value(json_array_get(list, i));
        counts[i] = count >= 0 && count <= left ? (uint64_t)count : 0;
        left -= (double)counts[i];
    }
    return (json_array_size(list) == size && left == 0) ||
           bl_fail(error, "'%s' must have %zu counts that add up to the first attempts", key, size);
}

static bool read_choices(const json_t *object, const bl_link *link, bl_point *point,
                         bl_error *error)
{
    return read_counts(object, "mcs_counts", (size_t)bl_link_mcs_count(link), point,
                       point->drops.by_mcs, error) &&
           read_counts(object, "stream_counts", (size_t)link->format.grouping.streams, point,
                       point->drops.by_streams, error);
}

static bool read_drops(const json_t *object, const bl_link *link, bl_point *point, bl_error *error)
{
    for (int kind = 0; kind < bl_link_ratios(link); kind++) {
        bl_ratio *r = &point->drops.ratios[kind];
        json_t *sums = json_object_get(json_object_get(object, "drop_sums"), bl_ratio_names[kind]);
        if (json_unpack(sums, "[FFFFFFF!]", &r->part, &r->whole, &r->open_part, &r->open_whole,
                        &r->part_squares, &r->products, &r->whole_squares) != 0 ||
            !is_sound(r))
            return bl_fail(error, "'drop_sums' must have seven sums that agree for '%s'",
                           bl_ratio_names[kind]);
    }
    return (point->drops.ratios[BL_FAILED_FRAMES].whole == (double)point->tally.frames &&
            point->first_frame % BL_DROP_FRAMES == 0) ||
           bl_fail(error, "'drop_sums' do not cover its frames");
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
           read_count(object, "bit_errors", t->frame_errors * link->format.frame_bits,
                      &t->bit_errors, error) &&
           (t->bit_errors >= t->frame_errors ||
            bl_fail(error, "it has fewer bit errors than frame errors")) &&
           (!link->detection.counting ||
            read_count(object, "multiplications", INT64_MAX, &t->multiplications, error)) &&
           (!bl_format_code_sizes(&link->format).blocks ||
            read_count(object, "iterations", INT64_MAX, &t->iterations, error)) &&
           (!bl_link_has_drops(link) || read_drops(object, link, point, error)) &&
           (!bl_link_adapts(link) || read_choices(object, link, point, error)) &&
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

static void read_sentence(const json_t *object, const char *key, char *text, size_t size)
{
    const char *stored = json_string_value(json_object_get(object, key));
    snprintf(text, size, "%s", stored ? stored : "");
    bl_text_make_printable(text);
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
    facts->change = json_number_value(json_object_get(object, "snapshot_change"));
    read_sentence(object, "axes_doubt", facts->axes_doubt, sizeof facts->axes_doubt);
    read_sentence(object, "subcarrier_doubt", facts->subcarrier_doubt,
                  sizeof facts->subcarrier_doubt);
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
    if (format > BL_RESULT_FORMAT)
        return bl_fail(error, "it has format %g, from a later Beamlink; this one reads up to %d",
                       format, BL_RESULT_FORMAT);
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
    uint64_t model_revision = BL_FIRST_MODELS;
    if (json_object_get(object, "model_revision") &&
        !read_count(object, "model_revision", INT_MAX, &model_revision, error))
        return false;
    bl_result stored = {.config = config,
                        .model_revision = (int)model_revision,
                        .points = calloc(json_array_size(points) + 1, sizeof(bl_point))};
    bool ok =
        (stored.points || bl_fail(error, "out of memory")) &&
        read_step(json_object_get(json_object_get(object, "target"), "step"), &stored.step, error);
    for (size_t i = 0; i < json_array_size(points); i++) {
        if (!ok)
            break;
        ok = read_point(json_array_get(points, i), &config.link, &stored.points[i], error) &&
             (!bl_result_point(&stored, stored.points[i].snr_db) ||
              bl_fail(error, "its SNR comes twice"));
        stored.count++;
        if (!ok)
            bl_error_prefix(error, "point %zu", i + 1);
    }
    ok = ok && bl_result_init(result, &config, error) && bl_result_resume(result, &stored, error);
    if (ok)
        bl_limits_from_json(result, object);
    bl_result_free(&stored);
    return ok;
}
