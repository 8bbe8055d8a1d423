#include "input/csv_rows.h"

#include <string.h>

/* Unquotes one cell in place. Returns the character that ended it, or -1 if a quote stays open. */
static int read_cell(bl_csv_reader *r, char separator, char **cell)
{
    char *in = r->rest + strspn(r->rest, " "), *out = *cell = in;
    bool quoted = *in == '"' && !r->is_comment;
    in += quoted;
    for (; *in; in++) {
        if (!quoted && (*in == separator || *in == '\n'))
            break;
        if (quoted && *in == '"' && in[1] != '"') {
            quoted = false;
            continue;
        }
        in += quoted && *in == '"';
        r->line += *in == '\n';
        *out++ = (char)(*in == '\n' ? ' ' : *in);
    }
    const int end = (unsigned char)*in;
    r->rest = in + (end != 0);
    while (out > *cell && (out[-1] == ' ' || out[-1] == '\t'))
        out--;
    *out = 0;
    return quoted ? -1 : end;
}

static char choose_separator(const char *line, size_t length)
{
    const size_t first = strcspn(line, ",;\t|");
    return (char)(first < length ? line[first] : ' ');
}

/* Runs of bars or of spaces are one separator, and a unit in brackets stays with its heading. */
static int end_of_cell(bl_csv_reader *r, char separator, int end)
{
    if (end != separator || (separator != ' ' && separator != '|'))
        return end;
    r->rest += strspn(r->rest, separator == ' ' ? " " : "|");
    char *cell = r->cells[r->count - 1];
    if (separator == ' ' && *r->rest && strchr("([", *r->rest)) {
        memset(cell + strlen(cell), ' ', (size_t)(r->rest - cell) - strlen(cell));
        r->rest += strcspn(r->rest, " \n");
        end = (unsigned char)*r->rest;
        *r->rest = 0;
        r->rest += end != 0;
    }
    return end;
}

/* Such a row only looks like a comment, and must not be dropped in silence. */
static bool starts_with_spreadsheet_error(const char *line)
{
    static const char *const errors[] = {"#VALUE!", "#DIV/0!", "#REF!", "#NAME?",
                                         "#NUM!",   "#NULL!",  "#N/A"};
    for (size_t i = 0; i < BL_COUNT(errors); i++)
        if (strncmp(line, errors[i], strlen(errors[i])) == 0)
            return true;
    return false;
}

bool bl_csv_read_row(bl_csv_reader *reader, bl_error *error)
{
    bl_csv_reader *r = reader;
    r->count = 0;
    while (*r->rest && !r->count) {
        r->line++;
        r->is_comment =
            (*r->rest == '#' && !starts_with_spreadsheet_error(r->rest)) || *r->rest == '%';
        r->rest += r->is_comment ? strspn(r->rest, "#% ") : 0;
        const size_t length = strcspn(r->rest, "\n");
        if (strncmp(r->rest, "sep=", 4) == 0 || strspn(r->rest, ",; \t\"|-+=") == length) {
            r->rest += length + (r->rest[length] != 0);
            continue;
        }
        char separator = r->separator;
        if (!separator || r->is_comment)
            separator = choose_separator(r->rest, length);
        if (!r->is_comment)
            r->separator = separator;
        r->rest += separator == '|' ? strspn(r->rest, " |") : 0;
        int end;
        do {
            end = read_cell(r, separator, &r->cells[r->count++]);
            end = end_of_cell(r, separator, end);
        } while (end == separator && r->count < BL_MOST_CSV_CELLS);
        if (r->is_comment && end == separator) {
            r->rest += strcspn(r->rest, "\n");
            r->rest += *r->rest != 0;
        } else if (end < 0 || end == separator) {
            return bl_fail(error, end < 0 ? "a quote is never closed" : "too many columns");
        }
    }
    return true;
}
