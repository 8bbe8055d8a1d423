/* How files, pipes and sockets store a complex sample: its real part, and then its imaginary part.
 */
#pragma once

#include "base/error.h"

#include <complex.h>
#include <stddef.h>

/* An integer's full scale is 1. An unsigned one has its zero in the middle of its range. */
typedef struct {
    enum { BL_FLOAT_PARTS, BL_SIGNED_PARTS, BL_UNSIGNED_PARTS } kind;
    int bits; /* of one part; 0 if the format is not known */
    bool is_big_endian;
} bl_sample_format;

#define BL_CF32 ((bl_sample_format){.kind = BL_FLOAT_PARTS, .bits = 32})
#define BL_SAMPLE_FORMATS "cf32, cf64, cs8, cu8, cs16, cu16, cs32 or cu32"

/* Takes those names, SigMF's such as ci16_be, UHD's such as sc16, and NumPy's complex64 and
 * complex128. False for any other, and then the format is left alone. */
bool bl_sample_format_parse(bl_sample_format *format, const char *text);

typedef struct {
    char ours[12], sigmf[12]; /* such as cs16, and ci16_le */
} bl_sample_format_name;

/* The format's name, as an option takes it. */
bl_sample_format_name bl_sample_format_name_of(bl_sample_format format);

/* The bytes of one complex sample. */
static inline size_t bl_sample_bytes(bl_sample_format format)
{
    return (size_t)format.bits / 4;
}

/* Whether two formats store samples alike. */
static inline bool bl_same_sample_format(bl_sample_format a, bl_sample_format b)
{
    return a.kind == b.kind && a.bits == b.bits && a.is_big_endian == b.is_big_endian;
}

/* Reads `count` samples that lie `stride` bytes apart. */
void bl_samples_decode(bl_sample_format format, const char *bytes, size_t stride, size_t count,
                       float complex *samples);

/* Rounds to the nearest integer, and clips at full scale. */
void bl_samples_encode(bl_sample_format format, const float complex *samples, size_t count,
                       char *bytes);

/* How many of the samples bl_samples_encode would clip. */
size_t bl_samples_clipped(bl_sample_format format, const float complex *samples, size_t count);

/* For samples that were read as cf32: the format that they look more like, "cf64" or "cs16", or
 * NULL. */
const char *bl_samples_other_format(const float complex *samples, size_t count);
