/* The options whose values have a syntax of their own. */
#include "options/table.h"

#include "base/text.h"
#include "options/matrix.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two whole numbers around one of the separators. */
static bool read_pair(char *text, const char *separators, uint64_t least, uint64_t most,
                      uint64_t pair[2], bl_error *error)
{
    char *first = strsep(&text, separators);
    return text && bl_parse_count(bl_text_trim(first), least, most, &pair[0], error) &&
           bl_parse_count(bl_text_trim(text), least, most, &pair[1], error);
}

bool bl_read_antennas(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!read_pair(text, "xX*", 1, BL_MAX_ANTENNAS, pair, error))
        return bl_fail(error, "expected NtxNr, such as 2x2 or 4x2, with 1 to %d antennas a side",
                       BL_MAX_ANTENNAS);
    config->link.channel.tx_antennas = (int)pair[0];
    config->link.channel.rx_antennas = (int)pair[1];
    return true;
}

json_t *bl_write_antennas(const bl_config *config)
{
    return json_sprintf("%dx%d", config->link.channel.tx_antennas,
                        config->link.channel.rx_antennas);
}

bool bl_read_precoded(bl_config *config, char *text, bl_error *error)
{
    char *items[BL_MAX_STREAMS];
    unsigned set = 0;
    const int count = bl_split_list(text, items, BL_MAX_STREAMS, error);
    uint64_t subchannel;
    for (int i = 0; i < count && bl_parse_count(items[i], 1, BL_MAX_STREAMS, &subchannel, error);
         i++)
        set |= 1u << (subchannel - 1);
    config->link.grouping.precoded = set;
    return (set && __builtin_popcount(set) == count) ||
           bl_fail(error,
                   "expected different subchannels from 1 (the strongest) to 8, such as 1,3");
}

json_t *bl_write_precoded(const bl_config *config)
{
    const bl_grouping *grouping = &config->link.grouping;
    char text[32] = "";
    for (int s = 0; s < grouping->streams; s++)
        if (grouping->precoded >> s & 1)
            bl_text_append(text, sizeof text, "%s%d", *text ? "," : "", s + 1);
    return grouping->scheme == BL_PP || grouping->scheme == BL_PP_PC ? json_string(text) : NULL;
}

static const char *const precoder_names[] = {"vandermonde", "optimized", "optimised", NULL};

/* The client has put a file's matrix in the place of its name. */
bool bl_read_precoder(bl_config *config, char *text, bl_error *error)
{
    bl_grouping *grouping = &config->link.grouping;
    bl_error ignored;
    int index;
    if (bl_parse_choice(text, precoder_names, &index, &ignored)) {
        grouping->precoder = index ? BL_OPTIMIZED : BL_VANDERMONDE;
        return true;
    }
    grouping->precoder = BL_GIVEN_PRECODER;
    return bl_parse_unitary(text, grouping->matrix, &grouping->matrix_size, error);
}

json_t *bl_write_precoder(const bl_config *config)
{
    const bl_grouping *grouping = &config->link.grouping;
    char text[BL_MATRIX_TEXT];
    if (grouping->scheme != BL_FP && grouping->scheme != BL_PP)
        return NULL;
    if (grouping->precoder != BL_GIVEN_PRECODER)
        return json_string(precoder_names[grouping->precoder]);
    bl_format_matrix(grouping->matrix, grouping->matrix_size, text);
    return json_string(text);
}

bool bl_read_modulation(bl_config *config, char *text, bl_error *error)
{
    char turned[24] = "";
    if (strlen(text) > 3) /* QAM16 */
        bl_text_append(turned, sizeof turned, "%s%.3s", text + 3, text);
    bl_error ignored;
    int index = BL_4QAM;
    if (!bl_text_same_word(text, "qpsk") &&
        !bl_parse_choice(turned, bl_modulation_names, &index, &ignored) &&
        !bl_parse_choice(text, bl_modulation_names, &index, error))
        return false;
    config->link.modulation = (bl_modulation)index;
    return true;
}

json_t *bl_write_modulation(const bl_config *config)
{
    return json_string(bl_modulation_names[config->link.modulation]);
}

bool bl_read_code(bl_config *config, char *text, bl_error *error)
{
    bl_trellis *trellis = &config->link.code.convolutional.trellis;
    if (bl_text_same_word(text, "none") || bl_text_same_word(text, "uncoded"))
        return true;
    int standard;
    bl_error ignored;
    if (bl_parse_choice(text, bl_ldpc_names, &standard, &ignored)) {
        config->link.code.family = BL_LDPC;
        config->link.code.ldpc.standard = (bl_ldpc_standard)standard;
        return true;
    }
    config->link.code.family = BL_CONVOLUTIONAL;
    char *items[BL_MAX_GENERATORS];
    trellis->outputs = bl_split_list(text, items, BL_MAX_GENERATORS, error);
    if (trellis->outputs < 2)
        return bl_fail(error, "expected 2 to 4 octal generators, such as 133,171, or nr-ldpc, "
                              "wifi-648, wifi-1296, wifi-1944 or none");
    for (int j = 0; j < trellis->outputs; j++) {
        const char *digits = items[j] + (strncmp(items[j], "0o", 2) == 0 ? 2 : 0);
        const unsigned long generator = strtoul(digits, NULL, 8);
        if (digits[strspn(digits, "01234567")] || !generator || generator >> BL_MAX_CONSTRAINT)
            return bl_fail(error, "expected octal generators from 1 to 777, for K up to 9");
        trellis->generators[j] = (unsigned)generator;
        trellis->constraint = BL_MAX(trellis->constraint, 32 - __builtin_clz((unsigned)generator));
    }
    return trellis->constraint >= 3 ||
           bl_fail(error, "these give K = %d; expected K from 3 to 9", trellis->constraint);
}

static bl_code_description describe_code(const bl_config *config)
{
    return bl_codec_of(&config->link.code)->describe(&config->link.code);
}

json_t *bl_write_code(const bl_config *config)
{
    return json_string(describe_code(config).generators);
}

bool bl_read_puncture(bl_config *config, char *text, bl_error *error)
{
    bl_convolutional *code = &config->link.code.convolutional;
    if (config->link.code.family == BL_LDPC)
        return bl_fail(error, "this is for convolutional codes; give an LDPC code a --rate");
    int rows = 0;
    uint32_t any = 0;
    for (char *rest = text; rest; rows++) {
        const char *row = strsep(&rest, ":;");
        uint32_t kept = 0;
        int length = 0;
        for (row += strspn(row, " ["); (*row == '0' || *row == '1') && length < BL_MAX_PERIOD;) {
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
    if (rows != code->trellis.outputs)
        return bl_fail(error, "expected a row for each of the code's %d generators",
                       code->trellis.outputs);
    return any || bl_fail(error, "this pattern sends nothing; a 1 marks a bit that is sent");
}

json_t *bl_write_puncture(const bl_config *config)
{
    const bl_code_description code = describe_code(config);
    return *code.pattern ? json_string(code.pattern) : NULL;
}

/* A fraction, or a decimal of up to six places. */
static bool read_ldpc_rate(bl_ldpc *code, char *text, bl_error *error)
{
    enum { MOST = 1000000 };
    uint64_t rate[2] = {0, MOST};
    double decimal = 0;
    if (strchr(text, '/') ? !read_pair(text, "/", 1, MOST, rate, error)
                          : !bl_parse_real(text, "", 0.1, 1, &decimal, error))
        rate[0] = 0;
    else if (!rate[0])
        rate[0] = (uint64_t)lround(decimal * MOST);
    uint64_t common = rate[1];
    for (uint64_t rest = rate[0]; rest;) {
        const uint64_t next = common % rest;
        common = rest;
        rest = next;
    }
    code->rate[0] = (int)(rate[0] / common);
    code->rate[1] = (int)(rate[1] / common);
    return bl_ldpc_has_rate(code) ||
           bl_fail(error, "for this code expected %s",
                   code->standard == BL_NR_LDPC ? "a rate from 1/5 to 0.95"
                                                : "1/2, 2/3, 3/4 or 5/6");
}

json_t *bl_write_decoder(const bl_config *config)
{
    const bl_code *code = &config->link.code;
    return code->family == BL_LDPC ? json_string(bl_ldpc_algorithm_names[code->ldpc.algorithm])
                                   : NULL;
}

/* Picks a pattern, or checks the one that is there. */
bool bl_read_rate(bl_config *config, char *text, bl_error *error)
{
    if (config->link.code.family == BL_LDPC)
        return read_ldpc_rate(&config->link.code.ldpc, text, error);
    bl_convolutional *code = &config->link.code.convolutional;
    const uint64_t outputs = (uint64_t)code->trellis.outputs;
    uint64_t rate[2] = {0, 1};
    const bool is_fraction = read_pair(text, "/", 1, 1000, rate, error);
    if (code->period)
        return (is_fraction && rate[0] * bl_convolutional_kept_bits(code, (size_t)code->period) ==
                                   rate[1] * (uint64_t)code->period) ||
               bl_fail(error, "the puncturing pattern has another rate; give only one of the two");

    char pattern[32] = "", others[64] = "";
    if (is_fraction && rate[1] == rate[0] * outputs)
        bl_text_append(pattern, 2 * outputs, "1:1:1:1");
    for (uint64_t k = 2; k < 8; k++) {
        const char *tabled = bl_convolutional_tabled_pattern(&code->trellis, (int)k);
        if (tabled)
            bl_text_append(others, sizeof others, ", %d/%d", (int)k, (int)k + 1);
        if (tabled && is_fraction && rate[0] * (k + 1) == rate[1] * k)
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
    return config->link.code.family == BL_NO_CODE
               ? NULL
               : json_sprintf("%d/%d", code.rate[0], code.rate[1]);
}

bool bl_read_recording(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!read_pair(text, ":", 0, UINT32_MAX, pair, error) || !pair[0])
        return bl_fail(error, "expected the count of matrices and their CRC-32, as COUNT:CRC");
    config->link.channel.recorded_count = pair[0];
    config->link.channel.recorded_crc = (uint32_t)pair[1];
    return true;
}

json_t *bl_write_recording(const bl_config *config)
{
    const bl_channel_model *model = &config->link.channel;
    return model->recorded_count
               ? json_sprintf("%zu:%u", model->recorded_count, model->recorded_crc)
               : NULL;
}

bool bl_read_snr(bl_config *config, char *text, bl_error *error)
{
    config->plan.points = bl_parse_sweep(text, config->plan.snr_db, BL_MAX_SWEEP, error);
    return config->plan.points > 0;
}

json_t *bl_write_snr(const bl_config *config)
{
    json_t *list = json_array();
    for (int i = 0; i < config->plan.points; i++)
        json_array_append_new(list, json_real(config->plan.snr_db[i]));
    return list;
}

bool bl_read_shard(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!read_pair(text, "/", 0, BL_MAX_SHARDS, pair, error) || pair[0] >= pair[1])
        return bl_fail(error, "expected I/N with I from 0 to N-1 and N up to %d, such as 0/4",
                       BL_MAX_SHARDS);
    config->plan.shard = (int)pair[0];
    config->plan.shards = (int)pair[1];
    return true;
}

json_t *bl_write_shard(const bl_config *config)
{
    return config->plan.shards ? json_sprintf("%d/%d", config->plan.shard, config->plan.shards)
                               : NULL;
}
