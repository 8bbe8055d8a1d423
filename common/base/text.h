/* Text as people save and type it. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Bytes in any Unicode encoding as UTF-8 with "\n" line ends and no byte-order mark, for the
 * caller to free. Other bytes pass as they are, which harms no comment. One legacy code page
 * cannot be told from another, so whoever keeps a piece of the text must check it is printable. */
char *bl_text_decode(const char *bytes, size_t size, bl_error *error);

/* Valid UTF-8 with no control characters. */
bool bl_text_is_printable(const char *text);

/* Puts '?' in the place of every other byte. */
void bl_text_make_printable(char *text);

/* Drops the spaces around the text. The second then drops one pair of quotes. They work in place.
 */
char *bl_text_trim_spaces(char *text);
char *bl_text_trim(char *text);

/* Rewrites look-alikes in place: minus signs, wide spaces, the multiplication sign and so on. */
void bl_text_to_ascii(char *text);

/* A finite decimal number, followed by nothing or by `unit` (which may be NULL) in any case. */
bool bl_text_number(const char *text, const char *unit, double *value);

/* Writes the shortest digits that read back as the same value. */
void bl_text_from_number(double value, char text[32]);

/* Equal but for letter case, spaces, hyphens and underscores. */
bool bl_text_same_word(const char *a, const char *b);

/* Whether it is the same word as one of a list that ends with NULL. */
bool bl_text_is_one_of(const char *text, const char *const *words);

/* Single-character edits from one word to the other. */
int bl_text_distance(const char *a, const char *b);

/* Appends to the string in `text`, as far as `size` allows. */
void bl_text_append(char *text, size_t size, const char *format, ...) BL_PRINTF(3);
