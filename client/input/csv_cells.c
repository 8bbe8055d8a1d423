#include "input/csv_cells.h"

#include "base/text.h"

#include <string.h>

static json_t *read_list(char *cell)
{
    json_t *list = json_array();
    for (char *end; (end = strstr(cell, BL_CSV_LIST_SEPARATOR));
         cell = end + strlen(BL_CSV_LIST_SEPARATOR))
        json_array_append_new(list, json_stringn(cell, (size_t)(end - cell)));
    json_array_append_new(list, json_string(cell));
    return list;
}

static json_t *read_pairs(char *cell)
{
    json_t *list = read_list(cell), *pairs = json_object();
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *pair = bl_string_at(list, i), *value = strchr(pair, '=');
        if (value)
            json_object_setn_new(pairs, pair, (size_t)(value - pair), json_string(value + 1));
    }
    json_decref(list);
    return pairs;
}

/* Takes 204,800 or 204.800 or 204'800 as one number, in a column that can hold no fraction. */
static void drop_thousands_separators(const bl_csv_column *column, char *cell)
{
    static const char *const counts[] = {"frames", "bits", "bit_errors", "frame_errors", NULL};
    const char *group = cell + strspn(cell, "0123456789");
    if (!bl_text_is_one_of(column->heading, counts) || group == cell || group - cell > 3)
        return;
    while (*group && strchr(",.' ", *group) && strspn(group + 1, "0123456789") == 3)
        group += 4;
    if (*group)
        return;
    for (char *out = cell; (*out = *cell); cell++)
        out += !strchr(",.' ", *out);
}

/* Only a file that is not separated by commas may have decimal commas. */
bool bl_csv_read_cell(const bl_csv_column *column, char separator, char *cell, json_t **value,
                      bl_error *error)
{
    static const char *const no_number[] = {"nan",   "-nan",     "na",      "n/a",  "#n/a",
                                            "#num!", "#div/0!",  "#value!", "null", "none",
                                            "inf",   "infinity", "-",       NULL};
    double number;
    if (column->kind != BL_CSV_NUMBER && column->kind != BL_CSV_SWITCH) {
        cell += *cell == '\'' && bl_csv_looks_like_formula(cell);
        *value = column->kind == BL_CSV_TEXT   ? json_string(cell)
                 : column->kind == BL_CSV_LIST ? read_list(cell)
                                               : read_pairs(cell);
        return bl_text_is_printable(cell) ||
               bl_fail(error, "%s is not plain UTF-8 text; save the file as UTF-8",
                       column->heading);
    }
    bl_text_to_ascii(cell);
    cell = bl_text_trim(cell);
    drop_thousands_separators(column, cell);
    if (separator != ',' && strchr(cell, ','))
        *strchr(cell, ',') = '.';
    *value = column->kind == BL_CSV_SWITCH         ? json_boolean(bl_text_same_word(cell, "true"))
             : bl_text_number(cell, "dB", &number) ? json_real(number)
                                                   : NULL;
    return *value || bl_text_is_one_of(cell, no_number) ||
           bl_fail(error, "%s '%.40s' is not a number", column->heading, cell);
}
