#include "output/view.h"

#include "base/log.h"
#include "base/text.h"
#include "curves/target_table.h"
#include "options/label.h"
#include "options/reader.h"
#include "options/syntax.h"
#include "options/table.h"
#include "options/values.h"
#include "output/limit_curves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const y_names[] = {"ber", "fer", "mults", "throughput", "snr", "share", NULL};

static const json_t *points_of(const json_t *set, size_t index)
{
    return json_object_get(json_array_get(set, index), "points");
}

static size_t curves_with(const json_t *set, const char *key)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(set); i++) {
        bool has = false;
        for (size_t k = 0; k < json_array_size(points_of(set, i)); k++)
            has |= !isnan(bl_number(json_array_get(points_of(set, i), k), key));
        count += has;
    }
    return count;
}

static bool is_same_everywhere(const json_t *set, const char *key)
{
    const double first = bl_number(json_array_get(points_of(set, 0), 0), key);
    bool same = true;
    for (size_t i = 0; i < json_array_size(set); i++)
        for (size_t k = 0; k < json_array_size(points_of(set, i)); k++)
            same &= fabs(bl_number(json_array_get(points_of(set, i), k), key) - first) < 1e-6;
    return same;
}

static const char *swept_value(const json_t *curve, const char *option)
{
    return bl_string(json_object_get(curve, "sweep"), option);
}

/* A swept SNR comes first. Then numbers before names, and more values before fewer. */
static size_t rate_option(const json_t *set, const char *option)
{
    json_t *values = json_object();
    bool are_numbers = true;
    for (size_t i = 0; i < json_array_size(set); i++) {
        const char *value = swept_value(json_array_get(set, i), option);
        double number;
        if (*value)
            json_object_set_new(values, value, json_null());
        are_numbers &= !*value || bl_text_number(value, "dB", &number);
    }
    const size_t count = json_object_size(values), rank = json_array_size(set) + 1;
    const bool is_snr = strcmp(option, "snr") == 0 || strcmp(option, "ebn0") == 0;
    json_decref(values);
    return count < 2 ? 0 : count + rank * are_numbers + 2 * rank * is_snr;
}

static const char *choose_x(const json_t *set)
{
    const char *best = curves_with(set, "ebn0_db") > curves_with(set, "snr_db") ? "ebn0" : "snr",
               *option;
    for (size_t i = 0; i < json_array_size(set); i++)
        if (json_array_size(points_of(set, i)) > 1)
            return best;
    json_t *options = json_object(), *value;
    for (size_t i = 0; i < json_array_size(set); i++)
        json_object_update(options, json_object_get(json_array_get(set, i), "sweep"));
    size_t most = 0;
    json_object_foreach (options, option, value) {
        const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
        bl_error ignored;
        const bl_flag *flag = bl_flag_find(tables, option, "", &ignored);
        const size_t rating = flag ? rate_option(set, option) : 0;
        best = rating > most ? flag->name : best;
        most = BL_MAX(most, rating);
    }
    json_decref(options);
    return best;
}

/* A swept curve's name is its parts with a comma and a space between. */
static void drop_part(const char *name, const char *option, char *label, size_t size)
{
    label[0] = 0;
    for (const char *part = name; *part;) {
        const char *end = strstr(part, ", ");
        const size_t length = end ? (size_t)(end - part) : strlen(part);
        if (strncmp(part, option, strlen(option)) != 0 || part[strlen(option)] != ' ')
            bl_text_append(label, size, "%s%.*s", *label ? ", " : "", (int)length, part);
        part += length + (end ? 2 : 0);
    }
}

/* A value such as "none" has no place among numbers, and targets lie decades apart. Such an
 * option's values are shown as names. */
static bool has_numeric_axis(const json_t *set, const bl_option *option)
{
    bool is_numeric = (option->kind == BL_WHOLE || option->kind == BL_REAL) &&
                      strncmp(option->flag.name, "target-", 7) != 0;
    for (size_t i = 0; i < json_array_size(set); i++) {
        const char *swept = swept_value(json_array_get(set, i), option->flag.name);
        double number;
        is_numeric &= !*swept || bl_text_number(swept, NULL, &number);
    }
    return is_numeric;
}

/* The curve's value of the option, and its label without it. NULL if it has none. */
static json_t *take_option(const json_t *curve, const bl_option *option, bool is_numeric,
                           char *label, size_t size)
{
    const char *name = option->flag.name, *swept = swept_value(curve, name);
    double number;
    if (*swept) {
        drop_part(bl_string(curve, "label"), name, label, size);
        return is_numeric && bl_text_number(swept, NULL, &number) ? json_real(number)
                                                                  : json_string(swept);
    }
    bl_config config;
    bl_error ignored;
    const json_t *stored = json_object_get(curve, "config");
    if (!json_object_get(stored, "seed") || !bl_config_from_json(&config, stored, &ignored))
        return NULL; /* CSV has only some of the options */
    bl_config_describe(&config, (const char *const[]){name, NULL}, label, size);
    json_t *value = bl_option_value(option, &config);
    return json_is_boolean(value) ? json_string(json_is_true(value) ? "true" : "false") : value;
}

/* Names are placed at 0, 1, 2 and so on, as they first come. */
static double place_of(bl_view *view, json_t *value)
{
    if (json_is_number(value))
        return json_number_value(value);
    if (!view->spec.x_names)
        view->spec.x_names = json_array();
    size_t place = 0;
    while (place < json_array_size(view->spec.x_names) &&
           !json_equal(json_array_get(view->spec.x_names, place), value))
        place++;
    if (place == json_array_size(view->spec.x_names))
        json_array_append(view->spec.x_names, value);
    return (double)place;
}

/* Takes the label and the point over. */
static void file_point(bl_view *view, json_t *label, json_t *point, const json_t *curve)
{
    json_t *home = NULL;
    for (size_t k = 0; k < json_array_size(view->set); k++)
        if (json_equal(json_object_get(json_array_get(view->set, k), "label"), label))
            home = json_array_get(view->set, k);
    if (!home)
        json_array_append_new(view->set,
                              home = json_pack("{sO? s[] sO*}", "label", label, "points", "config",
                                               json_object_get(curve, "config")));
    json_array_append_new(json_object_get(home, "points"), point);
    bl_curve_add_warnings(home, json_object_get(curve, "warnings"));
    json_decref(label);
}

static json_t *label_with_target(const char *label, const json_t *curve, const bl_option *option)
{
    const json_t *target = json_object_get(curve, "target");
    if (strncmp(option->flag.name, "target-", 7) == 0)
        return json_string(label);
    return json_sprintf("%s for a %s of %g", label, bl_target_metric_name(target),
                        bl_number(target, "rate"));
}

/* Files each point under the curve of its SNR and of all its options but one. */
static void regroup(bl_view *view, const json_t *set, const bl_option *option)
{
    const bool by_ebn0 = is_same_everywhere(set, "ebn0_db") && !is_same_everywhere(set, "snr_db");
    const bool is_numeric = has_numeric_axis(set, option);
    for (size_t i = 0; i < json_array_size(set); i++) {
        const json_t *curve = json_array_get(set, i);
        char label[4 * BL_MAX_NAME];
        json_t *value = take_option(curve, option, is_numeric, label, sizeof label);
        if (!value)
            bl_log("left out '%s', which has no --%s", bl_string(curve, "label"),
                   option->flag.name);
        if (value)
            for (size_t k = 0; k < json_array_size(points_of(set, i)); k++) {
                json_t *point = json_copy(json_array_get(points_of(set, i), k));
                json_object_set_new(point, view->x_key, json_real(place_of(view, value)));
                json_t *name = view->spec.quantity == BL_PLOT_TARGET_SNR
                                   ? label_with_target(label, curve, option)
                                   : json_sprintf("%s at %s%g dB", label, by_ebn0 ? "Eb/N0 " : "",
                                                  bl_number(point, by_ebn0 ? "ebn0_db" : "snr_db"));
                file_point(view, name, point, curve);
            }
        json_decref(value);
    }
}

/* Curves whose SNR was swept are pieces of one. */
static void join_swept_snrs(bl_view *view, const json_t *set)
{
    for (size_t i = 0; i < json_array_size(set); i++) {
        json_t *curve = json_array_get(set, i);
        const char *option = *swept_value(curve, "snr")    ? "snr"
                             : *swept_value(curve, "ebn0") ? "ebn0"
                                                           : NULL;
        char label[4 * BL_MAX_NAME];
        if (!option) {
            json_array_append(view->set, curve);
            continue;
        }
        drop_part(bl_string(curve, "label"), option, label, sizeof label);
        for (size_t k = 0; k < json_array_size(points_of(set, i)); k++)
            file_point(view, json_string(label), json_incref(json_array_get(points_of(set, i), k)),
                       curve);
    }
}

static void name_axis(bl_view *view, const bl_option *option)
{
    static const char *const titles[][2] = {{"snr", "SNR (dB)"},
                                            {"ebn0", "Eb/N0 (dB)"},
                                            {"csi-delay", "Feedback delay (s)"},
                                            {"csi-bits", "Feedback bits for each real number"},
                                            {"csi-error", "Estimation error (dB)"},
                                            {"k-factor", "K-factor (dB)"}};
    const char *name = option->flag.name;
    const bool has_unit = option->unit && *option->unit;
    snprintf(view->x_key, sizeof view->x_key, option->read == bl_read_snr ? "%s_db" : "--%s", name);
    snprintf(view->x_title, sizeof view->x_title, "%s", name);
    if (has_unit)
        bl_text_append(view->x_title, sizeof view->x_title, " (%s)", option->unit);
    for (size_t i = 0; i < BL_COUNT(titles); i++)
        if (strcmp(name, titles[i][0]) == 0)
            snprintf(view->x_title, sizeof view->x_title, "%s", titles[i][1]);
}

static bool choose_axes(bl_view *view, const json_t *set, const char *x, bl_error *error)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    const bl_option *option =
        (const bl_option *)bl_flag_find(tables, x ? x : choose_x(set), "", error);
    if (!option)
        return bl_fail_in(error, "--x: expected snr, ebn0 or an option of run");
    if (option->read == bl_read_snr && view->spec.quantity == BL_PLOT_TARGET_SNR)
        return bl_fail(error,
                       "--y snr draws the SNRs of several targets against an option in which they "
                       "differ; sweep one, or name it with --x");
    name_axis(view, option);
    view->spec.x_key = view->x_key;
    view->spec.x_title = view->x_title;
    if (option->read != bl_read_snr) {
        regroup(view, set, option);
        return true;
    }
    join_swept_snrs(view, set);
    /* Curves of different efficiencies have the same capacity at different Eb/N0. */
    if (view->spec.quantity == BL_PLOT_FER || strcmp(option->flag.name, "snr") == 0)
        bl_add_limit_curves(view->set, set, view->spec.quantity);
    return true;
}

/* Each curve with a target becomes one point, which holds the SNR that was found. */
static bool view_targets(bl_view *view, const json_t *set, const char *x, bl_error *error)
{
    json_t *found = json_array();
    for (size_t i = 0; i < json_array_size(set); i++) {
        const json_t *target = json_object_get(json_array_get(set, i), "target");
        if (!target)
            continue;
        json_t *curve = json_copy(json_array_get(set, i));
        json_object_set_new(curve, "points",
                            json_pack("[{sO* sO* sO*}]", "target_snr_db",
                                      json_object_get(target, "snr_db"), "target_snr_low",
                                      json_object_get(target, "snr_low"), "target_snr_high",
                                      json_object_get(target, "snr_high")));
        json_array_append_new(found, curve);
    }
    *view = (bl_view){.set = json_array(), .spec.quantity = BL_PLOT_TARGET_SNR};
    const bool ok = choose_axes(view, found, x, error);
    json_decref(found);
    return ok;
}

static void add_targets_below(bl_view *view, const json_t *set)
{
    bl_error ignored;
    view->below = calloc(1, sizeof *view->below);
    if (view->below && view_targets(view->below, set, NULL, &ignored)) {
        view->below->spec.hides_warnings = true; /* the chart above has them */
        return;
    }
    if (view->below)
        bl_view_free(view->below);
    free(view->below);
    view->below = NULL;
}

bool bl_view_init(bl_view *view, const json_t *set, const char *x, const char *y, bl_error *error)
{
    const json_t *target = json_object_get(json_array_get(set, 0), "target");
    const bool prefers_fer = curves_with(set, "fer") > curves_with(set, "ber") ||
                             strcmp(bl_string(target, "metric"), "fer") == 0 ||
                             (!target && bl_curve_set_has_limits(set));
    int quantity = prefers_fer ? BL_PLOT_FER : BL_PLOT_BER;
    const bool has_harq =
        bl_number(json_object_get(json_array_get(set, 0), "config"), "transmissions") > 1;
    if (target ? strcmp(bl_string(target, "metric"), "throughput_share") == 0 : has_harq)
        quantity = BL_PLOT_SHARE;
    if (curves_with(set, "mean_mcs"))
        quantity = BL_PLOT_THROUGHPUT;
    *view = (bl_view){0};
    if (y && !bl_parse_choice(y, y_names, &quantity, error))
        return bl_fail_in(error, "--y '%.60s'", y);
    const bool x_is_snr = !x || bl_text_same_word(x, "snr") || bl_text_same_word(x, "ebn0");
    if (quantity == BL_PLOT_TARGET_SNR || (target && !y && !x_is_snr))
        return view_targets(view, set, x, error);
    *view = (bl_view){.set = json_array(), .spec.quantity = (bl_quantity)quantity};
    if (target && !x && !y)
        add_targets_below(view, set);
    return choose_axes(view, set, x, error);
}

void bl_view_free(bl_view *view)
{
    if (view->below)
        bl_view_free(view->below);
    free(view->below);
    json_decref(view->set);
    json_decref(view->spec.x_names);
}
