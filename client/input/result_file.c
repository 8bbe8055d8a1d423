#include "input/result_file.h"

#include "arrays/array_file.h"
#include "arrays/mat_file.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "input/csv_curves.h"
#include "options/label.h"
#include "options/reader.h"
#include "options/settings.h"
#include "options/table.h"
#include "run/curves.h"

#include <stdlib.h>
#include <string.h>

char *bl_result_file_text(const char *path, bl_error *error)
{
    if (bl_array_format_of(path) != BL_MAT_FILE)
        return bl_file_read_text(path, error);
    const bl_array_choice choice = {.wanted = BL_MAT_RESULT_FILE, .most_values = 32 << 20};
    bl_array bytes = {0};
    char *text = bl_mat_load(&bytes, path, &choice, error) ? malloc(bytes.count + 1) : NULL;
    if (text)
        for (size_t i = 0; i <= bytes.count; i++) {
            const double byte = i < bytes.count ? creal(bl_array_at(&bytes, i)) : 0;
            text[i] = (char)(byte >= 0 && byte < 256 ? (unsigned char)byte : 0);
        }
    if (!text)
        bl_error_prefix(error, "%s is not a Beamlink result", path);
    free(bytes.storage);
    return text;
}

bool bl_result_file_load(bl_curves *curves, const char *path, bl_error *error)
{
    char *text = bl_result_file_text(path, error);
    const bool ok = text && (bl_curves_parse(curves, text, error) || bl_fail_in(error, "%s", path));
    free(text);
    return ok;
}

/* Moves the keys that are no options of ours into an object of their own. */
static json_t *take_unknown_keys(json_t *config)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    json_t *unknown = json_object(), *value;
    const char *key;
    bl_error ignored;
    json_object_foreach (config, key, value)
        if (!bl_flag_find(tables, key, "", &ignored))
            json_object_set(unknown, key, value);
    json_object_foreach (unknown, key, value)
        json_object_del(config, key);
    return unknown;
}

static void append_keys(json_t *object, char *label, size_t size)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
        bl_text_append(label, size, " %s %s", key,
                       json_is_string(value) ? json_string_value(value)
                       : text                ? text
                                             : "");
        free(text);
    }
}

/* An option of a later release might change the figures that we derive, so its own are shown. NULL
 * if the curve is not of a later release. */
static json_t *as_stored(const json_t *stored, const char *file_name)
{
    if (!json_is_object(json_array_get(json_object_get(stored, "points"), 0)) ||
        bl_number(stored, "format") != BL_RESULT_FORMAT)
        return NULL;
    json_t *known = json_copy(json_object_get(stored, "config")),
           *unknown = take_unknown_keys(known);
    const char *name = bl_string(known, "name");
    char label[BL_MAX_NAME + 1];
    bl_config config;
    bl_error ignored;
    const bool is_readable = bl_config_from_json(&config, known, &ignored);
    if (is_readable)
        bl_config_label(&config, label, sizeof label);
    else
        snprintf(label, sizeof label, "%s", *name ? name : file_name);
    if (!*name)
        append_keys(unknown, label, sizeof label);
    bl_text_make_printable(label);
    const bool is_later =
        json_object_size(unknown) ||
        (!is_readable && strverscmp(bl_string(stored, "version"), BL_VERSION) > 0);
    json_t *curve = is_later ? json_copy((json_t *)stored) : NULL;
    json_object_set_new(curve, "label", json_string(label));
    json_decref(known);
    json_decref(unknown);
    return curve;
}

static bool show_curve(json_t *set, const json_t *stored, const char *file_name, json_t *notes,
                       bl_error *error)
{
    bl_result result;
    bl_error why;
    const bool is_ours = bl_result_from_json(&result, stored, &why);
    json_t *curve = is_ours ? bl_labelled_curve(&result) : as_stored(stored, file_name);
    bl_result_free(&result);
    if (!is_ours && curve)
        json_array_append_new(notes, json_sprintf("'%s' seems to be from a later release, so its "
                                                  "figures are taken as they are stored",
                                                  bl_string(curve, "label")));
    return json_array_append_new(set, curve) == 0 ||
           bl_fail(error, "%s", is_ours ? "out of memory" : why.text);
}

bool bl_result_text_show(json_t *set, const char *text, const char *file_name, json_t *notes,
                         bl_error *error)
{
    if (text[strspn(text, " \t\n")] != '{')
        return bl_curve_set_read_csv(set, text, file_name, notes, error);
    json_t *object = bl_json_parse(text, error), *ours = json_array();
    const json_t *list = json_object_get(object, "curves");
    bool ok = object && bl_check_format(object, error);
    for (size_t i = 0; i < BL_MAX(json_array_size(list), 1); i++) {
        if (!ok)
            break;
        ok = show_curve(ours, list ? json_array_get(list, i) : object, file_name, notes, error);
    }
    bl_curve_set_add_gaps(ours);
    json_array_extend(set, ours);
    json_decref(ours);
    json_decref(object);
    return ok;
}

bool bl_result_file_show(json_t *set, const char *path, bl_error *error)
{
    char *text = bl_result_file_text(path, error);
    if (!text)
        return false;
    json_t *notes = json_array();
    const char *name = bl_text_is_printable(basename(path)) ? basename(path) : "unnamed";
    const bool ok = bl_result_text_show(set, text, name, notes, error);
    if (ok)
        for (size_t i = 0; i < json_array_size(notes); i++)
            bl_log("%s: %s", path, bl_string_at(notes, i));
    json_decref(notes);
    free(text);
    return ok || bl_fail_in(error, "%s", path);
}
