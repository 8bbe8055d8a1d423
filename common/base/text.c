#include "base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Our files begin with a byte-order mark or an ASCII character, whose zero bytes tell as much. */
static const char *guess_encoding(const char *bytes, size_t size)
{
    if (size >= 4 && !bytes[2] && !bytes[3] && bytes[0])
        return "UTF-32LE";
    if (size >= 4 && !bytes[0] && !bytes[1])
        return "UTF-32BE";
    if (size >= 2 && (!bytes[1] || memcmp(bytes, "\xFF\xFE", 2) == 0))
        return "UTF-16LE";
    if (size >= 2 && (!bytes[0] || memcmp(bytes, "\xFE\xFF", 2) == 0))
        return "UTF-16BE";
    return "UTF-8";
}

/* Leaves in `out` as much as was valid. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *out, size_t room)
{
    if (strcmp(encoding, "UTF-8") == 0)
        return !memchr(memcpy(out, bytes, size), 0, size);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes, *end = out;
    const bool ok = iconv(converter, &in, &size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    return ok && !memchr(out, 0, (size_t)(end - out));
}

char *bl_text_decode(const char *bytes, size_t size, bl_error *error)
{
    char *text = calloc(2 * size + 1, 1);
    if (!text) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    const bool valid = convert(guess_encoding(bytes, size), bytes, size, text, 2 * size);
    int line = 1;
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (strncmp(in, "\xEF\xBB\xBF", 3) == 0)
            in += 2;
        else if (*in != '\x1A' && (in[0] != '\r' || (in[1] != '\n' && in[1] != '\r'))) {
            *out = (char)(*in == '\r' ? '\n' : *in);
            line += *out++ == '\n';
        }
    }
    *out = 0;
    if (valid)
        return text;
    free(text);
    bl_error_set(error, "line %d is not Unicode text; save the file as UTF-8", line);
    return NULL;
}

/* The bytes of the first character, or 0 unless it is valid and printable. */
static int printable_length(const char *text)
{
    static const uint32_t least[] = {' ', 0xA0, 0x800, 0x10000};
    const unsigned char *c = (const unsigned char *)text;
    const int more = *c < 0x80 ? 0 : *c < 0xC2 ? -1 : *c < 0xE0 ? 1 : *c < 0xF0 ? 2 : 3;
    if (more < 0 || *c > 0xF4)
        return 0;
    uint32_t code = *c & (more ? 0x3Fu >> more : 0x7Fu);
    for (int i = 1; i <= more; i++) {
        if ((c[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (c[i] & 0x3Fu);
    }
    const bool is_character =
        code >> 11 != 0xD800 >> 11 && code >> 1 != 0xFFFE >> 1 && code <= 0x10FFFF;
    return is_character && code >= least[more] && code != 0x7F ? more + 1 : 0;
}

bool bl_text_is_printable(const char *text)
{
    for (int length; (length = printable_length(text));)
        text += length;
    return !*text;
}

void bl_text_make_printable(char *text)
{
    for (; *text; text += printable_length(text))
        if (!printable_length(text))
            *text = '?';
}

static bool strip(char **text, const char *opening, const char *closing)
{
    const size_t length = strlen(*text), head = strlen(opening), tail = strlen(closing);
    if (length < head + tail || strncmp(*text, opening, head) != 0 ||
        strcmp(*text + length - tail, closing) != 0)
        return false;
    (*text)[length - tail] = 0;
    *text += head;
    return true;
}

static void strip_spaces(char **text)
{
    static const char *const spaces[] = {" ",  "\t",     "\n",     "\r",    "\v",
                                         "\f", "\u00A0", "\u200B", "\u3000"};
    for (bool again = true; again;) {
        again = false;
        for (size_t i = 0; i < BL_COUNT(spaces); i++)
            again |= strip(text, spaces[i], "") || strip(text, "", spaces[i]);
    }
}

char *bl_text_trim_spaces(char *text)
{
    strip_spaces(&text);
    return text;
}

char *bl_text_trim(char *text)
{
    strip_spaces(&text);
    if (strip(&text, "\"", "\"") || strip(&text, "'", "'") || strip(&text, "\u201C", "\u201D") ||
        strip(&text, "\u2018", "\u2019"))
        strip_spaces(&text);
    return text;
}

void bl_text_to_ascii(char *text)
{
    static const struct {
        const char *typed;
        char meant;
    } twins[] = {{"\u2212", '-'}, {"\u2013", '-'}, {"\u2010", '-'}, {"\u2011", '-'},
                 {"\u00A0", ' '}, {"\u2009", ' '}, {"\u202F", ' '}, {"\u3000", ' '},
                 {"\t", ' '},     {"\u00D7", 'x'}, {"\u2044", '/'}};
    char *out = text;
    while (*text) {
        size_t i = 0;
        while (i < BL_COUNT(twins) && strncmp(text, twins[i].typed, strlen(twins[i].typed)) != 0)
            i++;
        /* U+FF01 to U+FF5E are ASCII at full width, as East Asian keyboards type it. */
        if (strncmp(text, "\uFF01", 3) >= 0 && strncmp(text, "\uFF5E", 3) <= 0 && text[2] & 0x80) {
            *out++ = (char)(' ' + (text[1] & 1) * 64 + (text[2] & 63));
            text += 3;
            continue;
        }
        const bool found = i < BL_COUNT(twins);
        *out++ = (char)(found ? twins[i].meant : *text);
        text += found ? strlen(twins[i].typed) : 1;
    }
    *out = 0;
}

bool bl_text_number(const char *text, const char *unit, double *value)
{
    char *end;
    *value = strtod(text, &end);
    /* strtod also reads hexadecimal, which would turn a mistyped 0x10 into 16. */
    if (end == text || !isfinite(*value) || strpbrk(text, "xX"))
        return false;
    end += strspn(end, " ");
    if (unit && strncasecmp(end, unit, strlen(unit)) == 0)
        end += strlen(unit);
    return end[strspn(end, " ")] == 0;
}

void bl_text_from_number(double value, char text[32])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, 32, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            return;
    }
}

bool bl_text_same_word(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " -_");
        b += strspn(b, " -_");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

bool bl_text_is_one_of(const char *text, const char *const *words)
{
    while (*words && !bl_text_same_word(text, *words))
        words++;
    return *words;
}

int bl_text_distance(const char *a, const char *b)
{
    enum { LONGEST = 63 };
    const int length = (int)strnlen(b, LONGEST);
    int row[LONGEST + 1] = {0};
    for (int j = 0; j <= length; j++)
        row[j] = j;
    const int typed = (int)strnlen(a, LONGEST);
    for (int i = 0; i < typed; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int changed = diagonal + (tolower((unsigned char)a[i]) != b[j - 1]);
            diagonal = row[j];
            row[j] = BL_MIN(changed, BL_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

void bl_text_append(char *text, size_t size, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}
