/* The syntax of --code, --puncture and --rate. */
#include "options/syntax.h"

#include "base/numbers.h"
#include "base/text.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* 0 unless the text is a generator in that base. */
static unsigned read_generator(const char *text, int base)
{
    const char *prefix = base == 2 ? "0b" : base == 8 ? "0o" : "0x";
    const char *digits = text + (base != 10 && strncasecmp(text, prefix, 2) == 0 ? 2 : 0);
    char *end;
    const unsigned long generator = strtoul(digits, &end, base);
    return *end || strchr("+-", *digits) || generator >> BL_MAX_CONSTRAINT ? 0
                                                                           : (unsigned)generator;
}

/* The generators in octal, or with their taps in the opposite order. */
static void write_octal(const unsigned *generators, int count, bool reversed, char text[32])
{
    unsigned all = 0;
    for (int j = 0; j < count; j++)
        all |= generators[j];
    text[0] = 0;
    for (int j = 0; j < count; j++) {
        unsigned opposite = 0;
        for (int tap = 0; all >> tap; tap++)
            opposite = 2 * opposite + (generators[j] >> tap & 1);
        bl_text_append(text, 32, "%s%o", j ? "," : "", reversed ? opposite : generators[j]);
    }
}

/* Programs that take decimal or hexadecimal generators often put the newest tap lowest. */
static bool refuse_generators(char *const *items, int count, bl_error *error)
{
    static const struct {
        int base;
        const char *name;
    } others[] = {{2, "binary"}, {10, "decimal"}, {16, "hexadecimal"}};
    for (size_t i = 0; i < BL_COUNT(others); i++) {
        unsigned generators[BL_MAX_GENERATORS] = {0};
        int read = 0;
        while (read < count && (generators[read] = read_generator(items[read], others[i].base)))
            read++;
        if (read < count)
            continue;
        char octal[32], reversed[32];
        write_octal(generators, count, false, octal);
        write_octal(generators, count, true, reversed);
        bl_error_set(error, "generators are octal, from 1 to 777; if these are %s, give --code %s",
                     others[i].name, octal);
        if (strcmp(octal, reversed) != 0)
            bl_text_append(error->text, sizeof error->text,
                           ", or --code %s if their lowest bit is the newest input", reversed);
        return false;
    }
    return bl_fail(error, "expected octal generators from 1 to 777, for K up to 9");
}

bool bl_read_code(bl_config *config, char *text, bl_error *error)
{
    bl_trellis *trellis = &config->link.format.code.convolutional.trellis;
    if (bl_text_same_word(text, "none") || bl_text_same_word(text, "uncoded"))
        return true;
    int standard;
    bl_error ignored;
    if (bl_parse_choice(text, bl_ldpc_names, &standard, &ignored)) {
        config->link.format.code.family = BL_LDPC;
        config->link.format.code.ldpc.standard = (bl_ldpc_standard)standard;
        return true;
    }
    config->link.format.code.family = BL_CONVOLUTIONAL;
    char *items[BL_MAX_GENERATORS];
    trellis->outputs = bl_split_list(text, items, BL_MAX_GENERATORS, error);
    if (trellis->outputs < 2)
        return bl_fail(error, "expected 2 to 4 octal generators, such as 133,171, or nr-ldpc, "
                              "wifi-648, wifi-1296, wifi-1944 or none");
    for (int j = 0; j < trellis->outputs; j++) {
        const unsigned generator = trellis->generators[j] = read_generator(items[j], 8);
        if (!generator)
            return refuse_generators(items, trellis->outputs, error);
        trellis->constraint = BL_MAX(trellis->constraint, 32 - __builtin_clz(generator));
    }
    return trellis->constraint >= 3 ||
           bl_fail(error, "these give K = %d; expected K from 3 to 9", trellis->constraint);
}

static bl_code_description describe_code(const bl_config *config)
{
    return bl_codec_of(&config->link.format.code)->describe(&config->link.format.code);
}

json_t *bl_write_code(const bl_config *config)
{
    return json_string(describe_code(config).generators);
}

/* MATLAB's form: one row or one column, with the generators' bits in turn. False if it is not. */
static bool read_puncture_vector(bl_convolutional *code, const char *text)
{
    const int outputs = code->trellis.outputs;
    int bits = 0, rows = 1;
    for (const char *c = text; *c; c++) {
        bits += *c == '0' || *c == '1';
        rows += *c == ';';
    }
    const bool is_vector = rows == 1 ? *text == '[' : rows == bits;
    if (!is_vector || text[strspn(text, "01 ,;[]'.")] || !strchr(text, '1') || bits % outputs ||
        bits / outputs > BL_MAX_PERIOD)
        return false;
    code->period = bits / outputs;
    for (int bit = 0; (text = strpbrk(text, "01")); bit++)
        code->kept[bit % outputs] |= (uint32_t)(*text++ - '0') << bit / outputs;
    return true;
}

static bool read_puncture_rows(bl_convolutional *code, char *text, bl_error *error)
{
    int rows = 0;
    uint32_t any = 0;
    for (char *rest = text; rest; rows++) {
        const char *row = strsep(&rest, ":;");
        uint32_t kept = 0;
        int length = 0;
        row += strspn(row, " [");
        while ((*row == '0' || *row == '1') && length < BL_MAX_PERIOD) {
            kept |= (uint32_t)(*row++ - '0') << length++;
            row += strspn(row, " ]");
        }
        if (*row || !length || (rows && length != code->period))
            return bl_fail(error, "expected equal rows of up to %d zeros and ones, such as 11:10",
                           BL_MAX_PERIOD);
        code->period = length;
        any |= kept;
        if (rows < BL_MAX_GENERATORS)
            code->kept[rows] = kept;
    }
    if (!any)
        return bl_fail(error, "this pattern sends nothing; a 1 marks a bit that is sent");
    return rows == code->trellis.outputs ||
           bl_fail(error,
                   "expected a row for each of the code's %d generators, or MATLAB's vector "
                   "in brackets",
                   code->trellis.outputs);
}

bool bl_read_puncture(bl_config *config, char *text, bl_error *error)
{
    bl_convolutional *code = &config->link.format.code.convolutional;
    if (config->link.format.code.family == BL_LDPC)
        return bl_fail(error, "this is for convolutional codes; give an LDPC code a --rate");
    return read_puncture_vector(code, text) || read_puncture_rows(code, text, error);
}

json_t *bl_write_puncture(const bl_config *config)
{
    const bl_code_description code = describe_code(config);
    return *code.pattern && !bl_link_adapts(&config->link) ? json_string(code.pattern) : NULL;
}

typedef struct {
    uint64_t over, under;
} fraction;

static fraction in_lowest_terms(uint64_t over, uint64_t under)
{
    const uint64_t common = bl_greatest_common_divisor(over, under);
    return (fraction){.over = over / common, .under = under / common};
}

/* The fraction of the least denominator, up to `largest`, that is so near the value; or 0 over 1.
 */
static fraction simplest_near(double value, uint64_t largest, double tolerance)
{
    for (uint64_t under = 1; under <= largest; under++) {
        const double over = round(value * (double)under);
        if (fabs(over / (double)under - value) <= tolerance)
            return (fraction){.over = (uint64_t)over, .under = under};
    }
    return (fraction){.under = 1};
}

/* A program prints 1/3 with many digits, which stand for that fraction. Up to six are taken as
 * typed. */
static fraction exact_rate(double value)
{
    enum { MILLION = 1000000, LARGEST_DENOMINATOR = 2048 };
    const double single_precision = 5e-8;
    const fraction simple = simplest_near(value, LARGEST_DENOMINATOR, single_precision);
    const bool has_six_places = fabs(value * MILLION - round(value * MILLION)) < 1e-6;
    return simple.over && !has_six_places
               ? simple
               : in_lowest_terms((uint64_t)lround(value * MILLION), MILLION);
}

/* Takes 2/3, 682.5/1024 and decimals. Where a code has only a few rates, a decimal may be rounded,
 * as 0.67 is. Returns 0 over 1 for anything else. */
static fraction read_rate(char *text, bool has_few_rates)
{
    enum { LARGEST_OF_FEW = 8 };
    const double two_places = 0.005001, largest_part = 1e6;
    const char *first = bl_text_trim(strsep(&text, "/"));
    double over, under = 1;
    bl_error ignored;
    if (!bl_parse_real(first, "", 0, largest_part, &over, &ignored) ||
        (text && !bl_parse_real(bl_text_trim(text), "", 1, largest_part, &under, &ignored)) ||
        over > under)
        return (fraction){.under = 1};
    if (over == floor(over) && under == floor(under))
        return in_lowest_terms((uint64_t)over, (uint64_t)under);
    const fraction rounded = simplest_near(over / under, LARGEST_OF_FEW, two_places);
    return has_few_rates && !text && rounded.over ? rounded : exact_rate(over / under);
}

static bool read_ldpc_rate(bl_ldpc *code, char *text, bl_error *error)
{
    const fraction rate = read_rate(text, code->standard != BL_NR_LDPC);
    code->rate[0] = (int)rate.over;
    code->rate[1] = (int)rate.under;
    return bl_ldpc_has_rate(code) ||
           bl_fail(error, "for this code expected %s",
                   code->standard == BL_NR_LDPC ? "a rate from 30/1024 to 0.95"
                                                : "1/2, 2/3, 3/4 or 5/6");
}

json_t *bl_write_decoder(const bl_config *config)
{
    const bl_code *code = &config->link.format.code;
    return code->family == BL_LDPC ? json_string(bl_ldpc_algorithm_names[code->ldpc.algorithm])
                                   : NULL;
}

/* Picks a pattern, or checks the one that is there. */
bool bl_read_rate(bl_config *config, char *text, bl_error *error)
{
    if (config->link.format.code.family == BL_LDPC)
        return read_ldpc_rate(&config->link.format.code.ldpc, text, error);
    bl_convolutional *code = &config->link.format.code.convolutional;
    const uint64_t outputs = (uint64_t)code->trellis.outputs;
    const fraction rate = read_rate(text, true);
    if (code->period)
        return rate.over * bl_convolutional_kept_bits(code, (size_t)code->period) ==
                   rate.under * (uint64_t)code->period ||
               bl_fail(error, "the puncturing pattern has another rate; give only one of the two");

    char pattern[32] = "", others[64] = "";
    if (rate.under == rate.over * outputs)
        bl_text_append(pattern, 2 * outputs, "1:1:1:1");
    for (uint64_t k = 2; k < 8; k++) {
        const char *tabled = bl_convolutional_tabled_pattern(&code->trellis, (int)k);
        if (tabled)
            bl_text_append(others, sizeof others, ", %d/%d", (int)k, (int)k + 1);
        if (tabled && rate.over * (k + 1) == rate.under * k)
            bl_text_append(pattern, sizeof pattern, "%s", tabled);
    }
    return *pattern
               ? bl_read_puncture(config, pattern, error)
               : bl_fail(error, "for this code expected 1/%d%s; --puncture gives any other rate",
                         code->trellis.outputs, others);
}

json_t *bl_write_rate(const bl_config *config)
{
    const bl_code_description code = describe_code(config);
    return config->link.format.code.family == BL_NO_CODE || bl_link_adapts(&config->link)
               ? NULL
               : json_sprintf("%d/%d", code.rate[0], code.rate[1]);
}

/* The tolerances let 5.33 or 2.67 stand for thirds, and where a code has few rates 5.3 too. */
bool bl_choose_rate(bl_config *config, double rate, bl_error *error)
{
    enum { LARGEST_OF_FEW = 8, LARGEST_DENOMINATOR = 2048 };
    const double close = 0.002, rough = 0.01;
    const bl_code *code = &config->link.format.code;
    if (code->family == BL_NO_CODE)
        return fabs(rate - 1) <= rough || bl_fail(error, "with no code the rate is 1");
    const bool has_any_rate = code->family == BL_LDPC && code->ldpc.standard == BL_NR_LDPC;
    const fraction chosen = has_any_rate ? simplest_near(rate, LARGEST_DENOMINATOR, close * rate)
                                         : simplest_near(rate, LARGEST_OF_FEW, rough * rate);
    char text[48];
    snprintf(text, sizeof text, "%d/%d", (int)chosen.over, (int)chosen.under);
    return bl_read_rate(config, text, error);
}
