#include "input/csv_rows.h"

#include <string.h>

/* Unquotes one cell in place. Returns the character that ended it, or -1 if a quote stays open. */
static int read_cell(bl_csv_reader *r, char **cell)
{
    char *in = r->rest + strspn(r->rest, " "), *out = *cell = in;
    bool quoted = *in == '"';
    for (in += quoted; *in && (quoted || (*in != r->separator && *in != '\n')); in++) {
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

bool bl_csv_read_row(bl_csv_reader *reader, bl_error *error)
{
    bl_csv_reader *r = reader;
    for (r->count = 0; *r->rest && !r->count;) {
        r->line++;
        const size_t length = strcspn(r->rest, "\n");
        if (*r->rest == '#' || strncmp(r->rest, "sep=", 4) == 0 ||
            strspn(r->rest, ",; \t\"") == length) {
            r->rest += length + (r->rest[length] != 0);
            continue;
        }
        if (!r->separator) {
            const size_t first = strcspn(r->rest, ",;\t");
            r->separator = (char)(first < length ? r->rest[first] : ',');
        }
        int end;
        do
            end = read_cell(r, &r->cells[r->count++]);
        while (end == r->separator && r->count < BL_MOST_CSV_CELLS);
        if (end < 0 || end == r->separator)
            return bl_fail(error, end < 0 ? "a quote is never closed" : "too many columns");
    }
    return true;
}
