#include "curves/csv.h"

#include "base/text.h"
#include "options/table.h"

#include <string.h>

const bl_csv_column bl_csv_columns[] = {
    {.heading = "name", .place = BL_IN_CURVE, .kind = BL_CSV_TEXT, .key = "label"},
    {.heading = "scheme", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "antennas", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "mod", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "code", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "rate", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "frame_bits", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "sampling", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "snr_db", .place = BL_IN_POINT},
    {.heading = "ebn0_db", .place = BL_IN_POINT},
    {.heading = "frames", .place = BL_IN_POINT},
    {.heading = "bits", .place = BL_IN_POINT},
    {.heading = "bit_errors", .place = BL_IN_POINT},
    {.heading = "frame_errors", .place = BL_IN_POINT},
    {.heading = "counts_are_biased", .place = BL_IN_POINT, .kind = BL_CSV_SWITCH},
    {.heading = "ber", .place = BL_IN_POINT},
    {.heading = "ber_low", .place = BL_IN_POINT},
    {.heading = "ber_high", .place = BL_IN_POINT},
    {.heading = "fer", .place = BL_IN_POINT},
    {.heading = "fer_low", .place = BL_IN_POINT},
    {.heading = "fer_high", .place = BL_IN_POINT},
    {.heading = "seconds", .place = BL_IN_POINT},
    {.heading = "mbit_per_s", .place = BL_IN_POINT},
    {.heading = "mults_per_metric", .place = BL_IN_POINT},
    {.heading = "stopped_by", .place = BL_IN_POINT, .kind = BL_CSV_TEXT},
    {.heading = "effective_events", .place = BL_IN_IMPORTANCE},
    {.heading = "dominated", .place = BL_IN_IMPORTANCE, .kind = BL_CSV_SWITCH},
    {.heading = "slope", .place = BL_IN_SLOPE, .kind = BL_CSV_NUMBER, .key = "value"},
    {.heading = "slope_standard_error",
     .place = BL_IN_SLOPE,
     .kind = BL_CSV_NUMBER,
     .key = "standard_error"},
    {.heading = "predicted_diversity", .place = BL_IN_CURVE},
    {.heading = "at_least", .place = BL_IN_POINT, .kind = BL_CSV_SWITCH},
    {.heading = "warnings", .place = BL_IN_CURVE, .kind = BL_CSV_LIST},
    {.heading = "throughput", .place = BL_IN_POINT},
    {.heading = "throughput_low", .place = BL_IN_POINT},
    {.heading = "throughput_high", .place = BL_IN_POINT},
    {.heading = "throughput_mbit_per_s", .place = BL_IN_POINT},
    {.heading = "mean_iterations", .place = BL_IN_POINT},
    {.heading = "sweep", .place = BL_IN_CURVE, .kind = BL_CSV_PAIRS},
    {.heading = "target_rate", .place = BL_IN_TARGET, .kind = BL_CSV_NUMBER, .key = "rate"},
    {.heading = "target_metric", .place = BL_IN_TARGET, .kind = BL_CSV_TEXT, .key = "metric"},
    {.heading = "target_state", .place = BL_IN_TARGET, .kind = BL_CSV_TEXT, .key = "state"},
    {.heading = "target_snr_db", .place = BL_IN_TARGET, .kind = BL_CSV_NUMBER, .key = "snr_db"},
    {.heading = "target_snr_low", .place = BL_IN_TARGET, .kind = BL_CSV_NUMBER, .key = "snr_low"},
    {.heading = "target_snr_high", .place = BL_IN_TARGET, .kind = BL_CSV_NUMBER, .key = "snr_high"},
    {.heading = "gap_db", .place = BL_IN_TARGET},
    {.heading = "gap_low", .place = BL_IN_TARGET},
    {.heading = "gap_high", .place = BL_IN_TARGET},
    {.heading = "spectral_efficiency", .place = BL_IN_CURVE},
    {.heading = "outage", .place = BL_IN_POINT},
    {.heading = "outage_waterfilling", .place = BL_IN_POINT},
    {.heading = "capacity", .place = BL_IN_POINT},
    {.heading = "capacity_waterfilling", .place = BL_IN_POINT},
    {.heading = "throughput_share", .place = BL_IN_POINT},
    {.heading = "throughput_share_low", .place = BL_IN_POINT},
    {.heading = "throughput_share_high", .place = BL_IN_POINT},
    {.heading = "first_bler", .place = BL_IN_POINT},
    {.heading = "first_bler_low", .place = BL_IN_POINT},
    {.heading = "first_bler_high", .place = BL_IN_POINT},
    {.heading = "mean_transmissions", .place = BL_IN_POINT},
    {.heading = "mean_transmissions_low", .place = BL_IN_POINT},
    {.heading = "mean_transmissions_high", .place = BL_IN_POINT},
    {.heading = "mcs", .place = BL_IN_CONFIG, .kind = BL_CSV_TEXT},
    {.heading = "mean_mcs", .place = BL_IN_POINT},
    {.heading = "mean_streams", .place = BL_IN_POINT},
    {.heading = NULL},
};

bool bl_csv_looks_like_formula(const char *text)
{
    text += strspn(text, "' ");
    return *text && strchr("=+-@", *text);
}

static void write_quoted(FILE *out, const char *text)
{
    if (!text)
        return;
    for (; *text; text++)
        fprintf(out, "%s%c", *text == '"' ? "\"" : "", *text);
}

static void write_escaped(FILE *out, const char *text, bool is_first)
{
    fputs(!is_first ? BL_CSV_LIST_SEPARATOR : bl_csv_looks_like_formula(text) ? "'" : "", out);
    write_quoted(out, text);
}

static void write_cell(FILE *out, const json_t *value)
{
    const char *text = json_string_value(value);
    if (text) {
        const char *quote = strpbrk(text, ",;\"#") ? "\"" : "";
        fputs(quote, out);
        write_escaped(out, text, true);
        fputs(quote, out);
    } else if (json_array_size(value)) {
        fputc('"', out);
        for (size_t i = 0; i < json_array_size(value); i++)
            write_escaped(out, bl_string_at(value, i), i == 0);
        fputc('"', out);
    } else if (json_object_size(value)) {
        const char *key, *joint = "\"";
        const json_t *member;
        json_object_foreach ((json_t *)value, key, member) {
            fprintf(out, "%s%s=", joint, key);
            write_quoted(out, json_string_value(member));
            joint = BL_CSV_LIST_SEPARATOR;
        }
        fputc('"', out);
    } else if (json_is_integer(value)) {
        fprintf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        char digits[32];
        bl_text_from_number(json_real_value(value), digits);
        fputs(digits, out);
    } else if (json_is_boolean(value)) {
        fputs(json_is_true(value) ? "true" : "false", out);
    }
}

/* These have a column already, under their own name or another. */
static bool has_a_column(const char *option)
{
    static const char *const renamed[] = {
        "snr", "ebn0", "target-ber", "target-fer", "target-throughput", NULL};
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++)
        if (bl_text_same_word(column->heading, option))
            return true;
    return bl_text_is_one_of(option, renamed);
}

/* The other options that some curve sweeps, as the keys of an object. */
static json_t *swept_options(const json_t *set)
{
    json_t *options = json_object(), *value;
    const char *option;
    for (size_t i = 0; i < json_array_size(set); i++)
        json_object_foreach (json_object_get(json_array_get(set, i), "sweep"), option, value)
            if (!has_a_column(option) && bl_option_named(option))
                json_object_set(options, option, value);
    return options;
}

/* A number is written as one, so that a spreadsheet does not take its minus sign for a formula. */
static void write_swept_value(FILE *out, const json_t *value)
{
    double number;
    if (json_is_string(value) && bl_text_number(json_string_value(value), NULL, &number))
        fputs(json_string_value(value), out);
    else
        write_cell(out, value);
}

static void write_row(FILE *out, const json_t *curve, const json_t *point, json_t *swept)
{
    const json_t *places[BL_PLACES] = {curve,
                                       json_object_get(curve, "config"),
                                       point,
                                       json_object_get(point, "importance"),
                                       json_object_get(curve, "slope"),
                                       json_object_get(curve, "target")};
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++) {
        if (!bl_is_lower_bound(point) || column->place != BL_IN_POINT ||
            !strstr(column->heading, "_high"))
            write_cell(out, json_object_get(places[column->place], bl_csv_key(column)));
        if (column[1].heading)
            fputc(',', out);
    }
    const char *option;
    const json_t *unused;
    json_object_foreach (swept, option, unused) {
        fputc(',', out);
        write_swept_value(out, json_object_get(json_object_get(curve, "sweep"), option));
    }
    fputc('\n', out);
}

static void write_headings(FILE *out, json_t *swept)
{
    const char *option;
    const json_t *unused;
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++)
        fprintf(out, "%s%s", column == bl_csv_columns ? "" : ",", column->heading);
    json_object_foreach (swept, option, unused) {
        fputc(',', out);
        for (const char *c = option; *c; c++)
            fputc(*c == '-' ? '_' : *c, out);
    }
    fputc('\n', out);
}

void bl_curve_set_write_csv(const json_t *set, FILE *out)
{
    json_t *swept = swept_options(set);
    write_headings(out, swept);
    for (size_t i = 0; i < json_array_size(set); i++) {
        const json_t *curve = json_array_get(set, i), *points = json_object_get(curve, "points");
        for (size_t k = 0; k < json_array_size(points); k++)
            write_row(out, curve, json_array_get(points, k), swept);
    }
    json_decref(swept);
}
