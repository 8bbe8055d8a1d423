#include "options/matrix.h"

#include "base/text.h"
#include "mimo/generator.h"
#include "mimo/svd.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ENTRIES = BL_MAX_STREAMS * BL_MAX_STREAMS };

/* NumPy prints one entry as 1 -2j, which MATLAB reads as two. A spreadsheet may put semicolons
 * between entries, and not between rows. At most one of these gives a square matrix. */
typedef enum { NUMPY, MATLAB, SPREADSHEET } dialect;

typedef struct {
    const char *at;
    dialect dialect;
    int depth; /* of square brackets */
    int count, row_start, row_length, rows;
    double complex *entries;
} reader;

/* A signed number, which an i or a j makes imaginary. */
static bool read_term(const char **at, double complex *term, bool *imaginary)
{
    const char *c = *at;
    const double sign = *c == '-' ? -1 : 1;
    if (*c == '-' || *c == '+')
        c += 1 + strspn(c + 1, " ");
    double magnitude = 1;
    const char *digits = c;
    if (isdigit((unsigned char)c[*c == '.']) && !strchr("xX", c[1] ? c[1] : ' '))
        magnitude = strtod(digits, (char **)&c);
    if (c > digits && *c == '*')
        c++;
    *imaginary = *c && strchr("ijIJ", *c);
    c += *imaginary;
    if (c == digits || isalnum((unsigned char)*c) || *c == '.' || !isfinite(magnitude))
        return false;
    *term = *imaginary ? __builtin_complex(0.0, sign * magnitude) : sign * magnitude;
    *at = c;
    return true;
}

static bool read_entry(reader *r, bl_error *error)
{
    double complex entry, more;
    bool imaginary;
    if (!read_term(&r->at, &entry, &imaginary))
        return bl_fail(error, "cannot read '%.*s' as a number such as 0.5-0.5j",
                       (int)BL_MIN(strcspn(r->at, "\n"), 20), r->at);
    const char *next = r->at + strspn(r->at, " ");
    const bool apart = r->dialect == MATLAB && next > r->at && *next && next[1] != ' ';
    if (!imaginary && !apart && (*next == '+' || *next == '-') &&
        read_term(&next, &more, &imaginary) && imaginary) {
        entry += more;
        r->at = next;
    }
    if (r->count == MOST_ENTRIES)
        return bl_fail(error, "the matrix is larger than 8 x 8");
    r->entries[r->count++] = entry;
    return true;
}

static bool end_row(reader *r, bl_error *error)
{
    const int length = r->count - r->row_start;
    if (!length)
        return true;
    if (r->rows++ && length != r->row_length)
        return bl_fail(error, "row %d has %d entries, but row 1 has %d", r->rows, length,
                       r->row_length);
    r->row_length = length;
    r->row_start = r->count;
    return true;
}

/* The length of what only decorates the numbers: a comment, `Theta =`, `np.array`, a dtype. */
static size_t decoration(const reader *r)
{
    static const char *const letters =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_.0123456789";
    const char *c = r->at;
    if (*c == '#' || *c == '%')
        return strcspn(c, "\n");
    if (strncmp(c, "...\n", 4) == 0)
        return 4;
    if (strncmp(c, "dtype=", 6) == 0)
        return 6 + strspn(c + 6, letters);
    const size_t word = isalpha((unsigned char)*c) ? strspn(c, letters) : 0;
    const size_t spaced = word + strspn(c + word, " ");
    if (word && !r->count && c[spaced] == '=')
        return spaced + 1;
    return word >= 5 && strncmp(c + word - 5, "array(", 6) == 0
               ? word
               : strspn(c, r->dialect == SPREADSHEET ? " ;()\"" : " ,()\"");
}

static bool read_matrix(reader *r, bl_error *error)
{
    while (*r->at) {
        const size_t skipped = decoration(r);
        const char c = *r->at;
        if (skipped) {
            r->at += skipped;
        } else if (strchr("[];\n", c)) {
            r->at++;
            /* NumPy folds a long row inside its own brackets. */
            if ((c != '\n' || r->depth < 2) && !end_row(r, error))
                return false;
            r->depth += (c == '[') - (c == ']');
        } else if (!read_entry(r, error)) {
            return false;
        }
    }
    if (!end_row(r, error))
        return false;
    return (r->rows > 0 && r->rows == r->row_length) ||
           bl_fail(error, "expected a square matrix, but found %d rows of %d", r->rows,
                   r->row_length);
}

/* U V^H */
static void make_unitary(double complex *matrix, int size)
{
    double complex u[MOST_ENTRIES], v_adjoint[MOST_ENTRIES];
    double values[BL_MAX_STREAMS];
    bl_svd(matrix, size, size, values, u, v_adjoint);
    for (int i = 0; i < size * size; i++) {
        matrix[i] = 0;
        for (int k = 0; k < size; k++)
            matrix[i] += u[k * size + i % size] * v_adjoint[i / size * size + k];
    }
}

bool bl_parse_unitary(const char *text, double complex *matrix, int *size, bl_error *error)
{
    reader r = {.at = text, .entries = matrix};
    bl_error problems[SPREADSHEET + 1];
    while (!read_matrix(&r, &problems[r.dialect])) {
        if (r.dialect == SPREADSHEET)
            return bl_fail(error, "%s", problems[NUMPY].text);
        r = (reader){.at = text, .dialect = r.dialect + 1, .entries = matrix};
    }
    *size = r.rows;
    const double off = bl_unitarity_error(*size, matrix);
    if (!(off <= 3e-3))
        return bl_fail(error,
                       "the matrix is not unitary: M M^H is off the identity by %.2g, and "
                       "0.003 is allowed",
                       off);
    if (off > 1e-12)
        make_unitary(matrix, *size);
    return true;
}

void bl_format_matrix(const double complex *matrix, int size, char text[BL_MATRIX_TEXT])
{
    text[0] = 0;
    for (int i = 0; i < size * size; i++) {
        char re[32], im[32];
        bl_text_from_number(creal(matrix[i]) + 0.0, re);
        bl_text_from_number(fabs(cimag(matrix[i])), im);
        bl_text_append(text, BL_MATRIX_TEXT, "%s%s%c%sj",
                       !i         ? ""
                       : i % size ? ", "
                                  : "; ",
                       re, cimag(matrix[i]) < 0 ? '-' : '+', im);
    }
}
