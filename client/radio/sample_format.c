#include "radio/sample_format.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool parse_alias(bl_sample_format *format, const char *text)
{
    static const char *const aliases[][2] = {
        {"complex64", "cf32"}, {"cfile", "cf32"}, {"complex128", "cf64"}};
    for (size_t i = 0; i < BL_COUNT(aliases); i++)
        if (strcasecmp(text, aliases[i][0]) == 0)
            return bl_sample_format_parse(format, aliases[i][1]);
    return false;
}

bool bl_sample_format_parse(bl_sample_format *format, const char *text)
{
    static const struct {
        const char *letters;
        int kind;
    } kinds[] = {{"cf", BL_FLOAT_PARTS},  {"fc", BL_FLOAT_PARTS},  {"cs", BL_SIGNED_PARTS},
                 {"ci", BL_SIGNED_PARTS}, {"sc", BL_SIGNED_PARTS}, {"cu", BL_UNSIGNED_PARTS}};
    static const char *const endings[] = {"", "_le", "_be"};
    for (size_t i = 0; i < BL_COUNT(kinds) * BL_COUNT(endings); i++) {
        const size_t kind = i / BL_COUNT(endings);
        const char *ending = endings[i % BL_COUNT(endings)];
        const bool is_float = kinds[kind].kind == BL_FLOAT_PARTS;
        for (int bits = is_float ? 32 : 8; bits <= (is_float ? 64 : 32); bits *= 2) {
            char name[16];
            snprintf(name, sizeof name, "%s%d%s", kinds[kind].letters, bits, ending);
            if (strcasecmp(text, name) != 0)
                continue;
            *format = (bl_sample_format){.kind = kinds[kind].kind,
                                         .bits = bits,
                                         .is_big_endian = bits > 8 && strcmp(ending, "_be") == 0};
            return true;
        }
    }
    return parse_alias(format, text);
}

bl_sample_format_name bl_sample_format_name_of(bl_sample_format format)
{
    bl_sample_format_name name;
    snprintf(name.ours, sizeof name.ours, "c%c%d%s", "fsu"[format.kind], format.bits,
             format.is_big_endian ? "_be" : "");
    snprintf(name.sigmf, sizeof name.sigmf, "c%c%d%s", "fiu"[format.kind], format.bits,
             format.bits == 8       ? ""
             : format.is_big_endian ? "_be"
                                    : "_le");
    return name;
}

/* The bytes of one part, lowest first. */
typedef union {
    char bytes[sizeof(double)];
    uint64_t whole;
    float narrow;
    double wide;
} part_bytes;

static void copy_part(bl_sample_format format, const char *from, char *to)
{
    const int size = format.bits / 8;
    for (int i = 0; i < size; i++)
        to[i] = from[format.is_big_endian ? size - 1 - i : i];
}

/* An integer is `zero + scale * value`, and lies from 0 to `top` once the sign bit of a signed one
 * is flipped. */
typedef struct {
    double zero, scale, top;
    uint64_t sign_bit;
} integer_range;

static integer_range range_of(bl_sample_format format)
{
    const double half = ldexp(1, format.bits - 1);
    if (format.kind == BL_SIGNED_PARTS)
        return (integer_range){
            .zero = half, .scale = half, .top = 2 * half - 1, .sign_bit = (uint64_t)half};
    return (integer_range){.zero = half - 0.5, .scale = half - 0.5, .top = 2 * half - 1};
}

void bl_samples_decode(bl_sample_format format, const char *bytes, size_t stride, size_t count,
                       float complex *samples)
{
    const integer_range range = range_of(format);
    float *parts = (float *)samples;
    for (size_t i = 0; i < 2 * count; i++) {
        part_bytes part = {.whole = 0};
        copy_part(format, bytes + i / 2 * stride + i % 2 * (size_t)format.bits / 8, part.bytes);
        if (format.kind != BL_FLOAT_PARTS)
            parts[i] = (float)(((double)(part.whole ^ range.sign_bit) - range.zero) / range.scale);
        else if (format.bits == 32)
            parts[i] = part.narrow;
        else
            parts[i] = fabs(part.wide) < 1e38 ? (float)part.wide : INFINITY;
    }
}

void bl_samples_encode(bl_sample_format format, const float complex *samples, size_t count,
                       char *bytes)
{
    const integer_range range = range_of(format);
    const float *parts = (const float *)samples;
    for (size_t i = 0; i < 2 * count; i++) {
        part_bytes part;
        if (format.kind != BL_FLOAT_PARTS) {
            const double level = rint(range.zero + range.scale * parts[i]);
            part.whole = (uint64_t)fmin(fmax(level, 0), range.top) ^ range.sign_bit;
        } else if (format.bits == 32) {
            part.narrow = parts[i];
        } else {
            part.wide = parts[i];
        }
        copy_part(format, part.bytes, bytes + i * (size_t)format.bits / 8);
    }
}

size_t bl_samples_clipped(bl_sample_format format, const float complex *samples, size_t count)
{
    size_t clipped = 0;
    if (format.kind == BL_FLOAT_PARTS)
        return 0;
    for (size_t n = 0; n < count; n++)
        clipped += fabsf(crealf(samples[n])) > 1 || fabsf(cimagf(samples[n])) > 1;
    return clipped;
}

/* Bytes that are no floats mostly give sizes that no signal has. Infinity is not counted, since
 * they give that almost never. */
static bool is_implausible(float part)
{
    const float size = fabsf(part);
    return isnan(size) || (size > 0 && size < 1e-15f) || (size > 1e10f && !isinf(size));
}

/* A double's upper half, read as a float, lies between these for all sizes from 1e-9 to 1e9. Its
 * lower half is zero or noise. */
static const float LEAST_UPPER_HALF = 0.1f, MOST_UPPER_HALF = 32;

const char *bl_samples_other_format(const float complex *samples, size_t count)
{
    enum { FEWEST_TO_JUDGE = 16 };
    size_t active = 0, implausible = 0, upper_halves = 0, lower_halves = 0;
    for (size_t n = 0; n < count; n++) {
        const float first = crealf(samples[n]), second = cimagf(samples[n]);
        if (samples[n] == 0)
            continue;
        active++;
        implausible += is_implausible(first) || is_implausible(second);
        upper_halves += fabsf(second) > LEAST_UPPER_HALF && fabsf(second) < MOST_UPPER_HALF;
        lower_halves += first == 0 || is_implausible(first);
    }
    if (active < FEWEST_TO_JUDGE)
        return NULL;
    if (upper_halves > active * 9 / 10 && lower_halves > active / 2)
        return "cf64";
    return implausible > active / 2 ? "cs16" : NULL;
}
