/* From a result to its JSON. result_reader.c has the way back. */
#include "run/result_json.h"

#include "channel/importance.h"
#include "link/framing.h"
#include "options/writer.h"
#include "run/limits_json.h"
#include "run/summary.h"
#include "run/target.h"
#include "run/warnings.h"

#include <math.h>
#include <stdio.h>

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

static void add_estimate(json_t *object, const char *name, bl_estimate estimate)
{
    const char *const endings[] = {"", "_low", "_high", "_standard_error"};
    const double values[] = {estimate.value, estimate.low, estimate.high, estimate.standard_error};
    for (size_t i = 0; i < BL_COUNT(endings); i++) {
        char key[64];
        snprintf(key, sizeof key, "%s%s", name, endings[i]);
        json_object_set_new(object, key, number(values[i]));
    }
}

/* Adds a list of counts, and the mean of the values that they count, of which the first is `first`.
 */
static void add_counts(json_t *object, const char *name, const char *mean_name,
                       const uint64_t *counts, int size, int first)
{
    json_t *list = json_array();
    double total = 0, sum = 0;
    for (int i = 0; i < size; i++) {
        json_array_append_new(list, json_integer((json_int_t)counts[i]));
        total += (double)counts[i];
        sum += (double)counts[i] * (first + i);
    }
    json_object_set_new(object, mean_name, number(sum / total));
    json_object_set_new(object, name, list);
}

static void add_drops(json_t *object, const bl_link *link, const bl_point *point)
{
    json_t *sums = json_object();
    for (int kind = 0; kind < bl_link_ratios(link); kind++) {
        const bl_ratio *r = &point->drops.ratios[kind];
        json_object_set_new(sums, bl_ratio_names[kind],
                            json_pack("[fffffff]", r->part, r->whole, r->open_part, r->open_whole,
                                      r->part_squares, r->products, r->whole_squares));
    }
    const uint64_t drops = (point->tally.frames + BL_DROP_FRAMES - 1) / BL_DROP_FRAMES;
    json_object_update_new(object,
                           json_pack("{sI sI so}", "drops", (json_int_t)drops, "payloads",
                                     (json_int_t)point->drops.ratios[BL_LOST_PAYLOADS].whole,
                                     "drop_sums", sums));
}

static json_t *point_to_json(const bl_config *config, const bl_point *point)
{
    const bl_tally *t = &point->tally;
    const bl_figures f = bl_point_figures(config, point);
    const bool weighted = config->link.sampling == BL_IMPORTANCE;
    json_t *object = json_pack(
        "{sf so sI sI sI sI so sf sf so so sf sf sb sb sf sf ss sI}", "snr_db", point->snr_db,
        "ebn0_db", number(f.ebn0_db), "frames", (json_int_t)t->frames, "bits", (json_int_t)f.bits,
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
    if (bl_format_is_slot(&config->link.format) || config->link.harq.transmissions ||
        bl_link_has_drops(&config->link) || config->plan.target_throughput > 0) {
        add_estimate(object, "throughput_share", f.throughput_share);
        add_estimate(object, "first_bler", f.first_bler);
        add_estimate(object, "mean_transmissions", f.transmissions);
    }
    if (bl_link_has_drops(&config->link))
        add_drops(object, &config->link, point);
    if (bl_link_adapts(&config->link)) {
        add_counts(object, "mcs_counts", "mean_mcs", point->drops.by_mcs,
                   bl_link_mcs_count(&config->link), 0);
        add_counts(object, "stream_counts", "mean_streams", point->drops.by_streams,
                   config->link.format.grouping.streams, 1);
    }
    if (config->link.detection.counting) {
        json_object_set_new(object, "mults_per_metric", number(f.multiplications));
        json_object_set_new(object, "multiplications",
                            json_integer((json_int_t)t->multiplications));
    }
    if (bl_format_code_sizes(&config->link.format).blocks)
        json_object_update_new(object,
                               json_pack("{so sI}", "mean_iterations",
                                         number(config->chain == BL_OWN_CHAIN ? NAN : f.iterations),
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
    return json_pack("{sf so* sI sI so so sb sb ss* ss*}", "mean_gain", facts->mean_gain,
                     "snapshot_change", facts->change > 0 ? json_real(facts->change) : NULL,
                     "zero_matrices", (json_int_t)facts->zero_matrices, "partial_matrices",
                     (json_int_t)facts->partial_matrices, "dead_tx_antennas",
                     antennas_to_json(facts->dead_tx), "dead_rx_antennas",
                     antennas_to_json(facts->dead_rx), "may_be_frames_last",
                     facts->may_be_frames_last, "may_be_frames_first", facts->may_be_frames_first,
                     "axes_doubt", *facts->axes_doubt ? facts->axes_doubt : NULL,
                     "subcarrier_doubt", *facts->subcarrier_doubt ? facts->subcarrier_doubt : NULL);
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
    const double efficiency_db = 10 * log10(bl_format_efficiency(&result->config.link.format));
    return json_pack(
        "{ss sf ss so so so so s{sf sI sI}}", "metric",
        plan->target_ber > 0   ? "ber"
        : plan->target_fer > 0 ? "fer"
                               : "throughput_share",
        "rate", fmax(fmax(plan->target_ber, plan->target_fer), plan->target_throughput), "state",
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
    const bl_link *link = &result->config.link;
    const double peak = bl_link_peak_throughput(link);
    json_t *object = json_pack(
        "{si ss si so so* so* so* sb so sf sf so? so? so}", "format", BL_RESULT_FORMAT, "version",
        BL_VERSION, "model_revision", result->model_revision, "config",
        bl_config_to_json(&result->config), "recording",
        recording_to_json(&result->config.recording), "sweep", sweep_to_json(&result->config.swept),
        "target", target_to_json(result), "complete", bl_result_is_complete(result), "warnings",
        bl_result_warnings(result), "spectral_efficiency", bl_format_efficiency(&link->format),
        "peak_throughput", peak, "predicted_diversity",
        result->predicted_diversity ? json_integer(result->predicted_diversity) : NULL, "slope",
        measured, "points", points);
    bl_limits_to_json(result, object);
    return object;
}
