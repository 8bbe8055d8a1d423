/* Text as people save and type it. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Bytes in any Unicode encoding as UTF-8 with "\n" line ends and no byte-order mark, for the
 * caller to free. Other bytes pass as they are, which harms no comment. One legacy code page
 * cannot be told from another, so whoever keeps a piece of the text must check it is printable. */
char *bl_text_decode(const char *bytes, size_t size, bl_error *error);

/* Whether the text is valid UTF-8 with no control characters. */
bool bl_text_is_printable(const char *text);

/* Puts '?' in the place of each control character, and of each byte that is not valid UTF-8. */
void bl_text_make_printable(char *text);

/* Drops the spaces around the text, in place, and returns its new start. */
char *bl_text_trim_spaces(char *text);

/* Drops the spaces around the text and then one pair of quotes, in place, and returns its new
 * start. */
char *bl_text_trim(char *text);

/* Rewrites look-alikes in place: minus signs, wide spaces, the multiplication sign and so on. */
void bl_text_to_ascii(char *text);

/* Reads a finite decimal number, followed by nothing or by `unit` in any case. The unit may be
 * NULL. Returns false for any other text. */
bool bl_text_number(const char *text, const char *unit, double *value);

/* Writes the shortest digits that read back as the same value. */
void bl_text_from_number(double value, char text[32]);

/* Whether two texts are equal but for letter case, spaces, hyphens and underscores. */
bool bl_text_same_word(const char *a, const char *b);

/* Whether it is the same word as one of a list that ends with NULL. */
bool bl_text_is_one_of(const char *text, const char *const *words);

/* How many edits of single characters lead from one word to the other. */
int bl_text_distance(const char *a, const char *b);

/* Appends to the string in `text`, as far as `size` allows. */
void bl_text_append(char *text, size_t size, const char *format, ...) BL_PRINTF(3);
