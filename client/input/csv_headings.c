#include "input/csv_headings.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

static const bl_csv_column *find_column(const char *heading)
{
    const bl_csv_column *column = bl_csv_columns;
    while (column->heading && !bl_text_same_word(heading, column->heading))
        column++;
    return column->heading ? column : NULL;
}

/* What follows the word at the start of the text, or NULL. Only letters and digits are compared. */
static const char *after_word(const char *text, const char *word)
{
    for (; *word; word++, text++) {
        text += strspn(text, " _-/$\\{}");
        if (tolower((unsigned char)*text) != *word)
            return NULL;
    }
    return text;
}

static bool is_only_punctuation(const char *text)
{
    return !text[strspn(text, " _-/()[],:${}")];
}

static bool is_axis(const bl_csv_column *column)
{
    return column && column->place == BL_IN_POINT && strstr(column->heading, "_db");
}

/* An axis may say that it is in dB, and nothing else: "SNR (linear)" is not ours. */
static const bl_csv_column *find_axis(const char *heading)
{
    static const char *const names[][2] = {{"snr", "snr_db"},
                                           {"esn0", "snr_db"},
                                           {"esno", "snr_db"},
                                           {"ebn0", "ebn0_db"},
                                           {"ebno", "ebn0_db"}};
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        const char *rest = after_word(heading, names[i][0]), *unit;
        if (rest)
            rest += strspn(rest, " _/([,$}");
        if (rest && ((unit = after_word(rest, "indb")) || (unit = after_word(rest, "db"))))
            rest = unit;
        if (rest && is_only_punctuation(rest))
            return find_column(names[i][1]);
    }
    return NULL;
}

/* Such as the "std" of ber_std, which is about a curve and is none itself. */
static bool is_statistic(const char *name)
{
    static const char *const words[] = {"std", "stdev", "stddev", "stderr", "standard", "se",
                                        "err", "error", "errors", "ci",     "low",      "lower",
                                        "lo",  "high",  "upper",  "hi",     "min",      "max",
                                        "var", "count", "bits",   "frames"};
    for (const char *word = name; *word; word += strcspn(word, " _-"), word += strspn(word, " _-"))
        for (size_t i = 0; i < BL_COUNT(words); i++) {
            const char *rest = after_word(word, words[i]);
            if (rest && !isalpha((unsigned char)*rest) && *rest != '-')
                return true;
        }
    return false;
}

/* The rate's word may stand before a curve's name or after it: "BER (ZF)", "zf_ber". */
static void find_rate(bl_csv_heading *heading)
{
    static const char *const names[][2] = {{"biterrorrate", "ber"},
                                           {"ber", "ber"},
                                           {"frameerrorrate", "fer"},
                                           {"blockerrorrate", "fer"},
                                           {"packeterrorrate", "fer"},
                                           {"fer", "fer"},
                                           {"bler", "fer"},
                                           {"per", "fer"}};
    const char *text = heading->text;
    for (const char *word = text; *word; word += strcspn(word, " _("), word += strspn(word, " _("))
        for (size_t i = 0; i < BL_COUNT(names); i++) {
            const char *rest = after_word(word, names[i][0]);
            const bool is_preposition =
                strcmp(names[i][0], "per") == 0 && word > text && rest && *rest;
            if (!rest || isalpha((unsigned char)*rest) || is_preposition)
                continue;
            char name[sizeof heading->curve], *out = heading->curve;
            snprintf(name, sizeof name, "%.*s %s", (int)(word - text), text, rest);
            for (char *left = name, *part; (part = strsep(&left, " _()[]%:"));)
                if (*part)
                    bl_text_append(out, sizeof heading->curve, "%s%s", *out ? " " : "", part);
            bl_text_make_printable(out);
            if (!is_statistic(out) && !strcasestr(out, "log10"))
                heading->column = find_column(names[i][1]);
            heading->scale = strchr(text, '%') ? 0.01 : 1;
            return;
        }
}

bool bl_csv_is_rate(const bl_csv_column *column)
{
    return column == find_column("ber") || column == find_column("fer");
}

/* With nothing but the SNR known, each other column is taken for a curve, as in "SNR, ZF, MMSE". */
static void assume_curves(bl_csv_headings *headings, json_t *notes)
{
    for (int i = 0; i < headings->width; i++)
        if (headings->items[i].column && !is_axis(headings->items[i].column))
            return;
    for (bl_csv_heading *h = headings->items; h < headings->items + headings->width; h++)
        if (!h->column && *h->text && !is_statistic(h->text)) {
            *h = (bl_csv_heading){.text = h->text, .column = find_column("ber"), .scale = 1};
            snprintf(h->curve, sizeof h->curve, "%s", h->text);
            bl_text_make_printable(h->curve);
            json_array_append_new(notes, json_sprintf("no heading says BER, so the column '%s' is "
                                                      "drawn as one",
                                                      h->text));
        }
}

bool bl_csv_headings_read(bl_csv_headings *headings, const bl_csv_reader *row, json_t *notes,
                          bl_error *error)
{
    bool has_axis = false;
    for (int i = 0; i < row->count; i++)
        has_axis |= find_axis(row->cells[i]) != NULL;
    headings->width = 0;
    if (has_axis)
        for (int i = 0; i < row->count; i++) {
            char *text = bl_text_trim(row->cells[i]);
            bl_csv_heading *h = &headings->items[i];
            bl_text_make_printable(text);
            *h = (bl_csv_heading){.text = text, .column = find_column(text), .scale = 1};
            if (!h->column && !(h->column = find_axis(text)))
                find_rate(h);
            if (!bl_csv_is_rate(h->column))
                h->curve[0] = 0;
            if (is_axis(h->column) && after_word(text, "es"))
                json_array_append_new(notes,
                                      json_sprintf("the column '%s' is taken as the SNR", text));
            headings->width = *text ? i + 1 : headings->width;
            if (h->column)
                for (const bl_csv_heading *earlier = headings->items; earlier < h; earlier++)
                    if (earlier->column == h->column && strcmp(earlier->curve, h->curve) == 0)
                        return bl_fail(error, "the columns '%s' and '%s' are the same thing twice",
                                       earlier->text, text);
        }
    assume_curves(headings, notes);
    return true;
}

void bl_csv_headings_assume(bl_csv_headings *headings, const bl_csv_reader *row, json_t *notes)
{
    headings->width = row->count - !*row->cells[row->count - 1];
    for (int i = 0; i < headings->width; i++) {
        bl_csv_heading *h = &headings->items[i];
        *h = (bl_csv_heading){.text = "", .column = find_column(i ? "ber" : "snr_db"), .scale = 1};
        if (i && headings->width > 2)
            snprintf(h->curve, sizeof h->curve, "column %d", i + 1);
    }
    json_array_append_new(notes, json_sprintf("it has no headings, so the first column is drawn as "
                                              "the SNR in dB, and %s as the BER",
                                              headings->width > 2 ? "each other" : "the second"));
}
