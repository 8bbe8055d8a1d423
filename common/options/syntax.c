/* The options whose values have a syntax of their own, but for the code's and OFDM's. */
#include "options/syntax.h"

#include "base/text.h"
#include "options/matrix.h"
#include "options/values.h"

#include <math.h>
#include <string.h>

bool bl_read_antennas(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!bl_parse_pair(text, "xX*", 1, BL_MAX_ANTENNAS, pair, error))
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
    for (int i = 0; i < count; i++) {
        if (!bl_parse_count(items[i], 1, BL_MAX_STREAMS, &subchannel, error))
            break;
        set |= 1u << (subchannel - 1);
    }
    config->link.format.grouping.precoded = set;
    return (set && __builtin_popcount(set) == count) ||
           bl_fail(error,
                   "expected different subchannels from 1 (the strongest) to 8, such as 1,3");
}

json_t *bl_write_precoded(const bl_config *config)
{
    const bl_grouping *grouping = &config->link.format.grouping;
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
    bl_grouping *grouping = &config->link.format.grouping;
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
    const bl_grouping *grouping = &config->link.format.grouping;
    char text[BL_MATRIX_TEXT];
    if (grouping->scheme != BL_FP && grouping->scheme != BL_PP)
        return NULL;
    if (grouping->precoder != BL_GIVEN_PRECODER)
        return json_string(precoder_names[grouping->precoder]);
    bl_format_matrix(grouping->matrix, grouping->matrix_size, text);
    return json_string(text);
}

static bool parse_modulation(const char *text, bl_modulation *modulation, bl_error *error)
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
    *modulation = (bl_modulation)index;
    return true;
}

/* One name serves every stream. */
bool bl_read_modulation(bl_config *config, char *text, bl_error *error)
{
    bl_modulation *modulations = config->link.format.grouping.modulations;
    if (strchr(text, ','))
        return bl_fail(error,
                       "join the streams' constellations with +, as in 64qam+qpsk, or compare them "
                       "with --sweep mod=%s",
                       text);
    int count = 0;
    while (text) {
        if (count == BL_MAX_STREAMS)
            return bl_fail(error, "there are at most %d streams", BL_MAX_STREAMS);
        if (!parse_modulation(bl_text_trim(strsep(&text, "+")), &modulations[count++], error))
            return false;
    }
    config->listed_modulations = count;
    for (int stream = count; stream < BL_MAX_STREAMS; stream++)
        modulations[stream] = modulations[count - 1];
    return true;
}

json_t *bl_write_modulation(const bl_config *config)
{
    if (bl_link_adapts(&config->link))
        return NULL;
    const bl_grouping *grouping = &config->link.format.grouping;
    const int count = bl_grouping_is_mixed(grouping) ? grouping->streams : 1;
    char text[16 * BL_MAX_STREAMS] = "";
    for (int s = 0; s < count; s++)
        bl_text_append(text, sizeof text, "%s%s", s ? "+" : "",
                       bl_modulation_names[grouping->modulations[s]]);
    return json_string(text);
}

bool bl_read_power(bl_config *config, char *text, bl_error *error)
{
    const double tolerance = 0.011; /* which lets 0.33 stand for a third */
    bl_power *power = &config->link.format.power;
    if (bl_text_same_word(text, "waterfilling")) {
        power->rule = BL_WATERFILLING;
        return true;
    }
    char *items[BL_MAX_STREAMS];
    double sum = 0;
    power->rule = BL_GIVEN_POWERS;
    power->count = bl_split_list(text, items, BL_MAX_STREAMS, error);
    if (power->count < 0)
        return false;
    for (int s = 0; s < power->count; s++) {
        if (!bl_parse_real(items[s], "", 1e-9, 1e9, &power->shares[s], error))
            return bl_fail(error, "expected equal, waterfilling, or a share above 0 for each "
                                  "stream, such as 0.7,0.3. Shares are not in dB");
        sum += power->shares[s];
    }
    if (fabs(sum - 1) <= tolerance)
        return true;
    bl_error_set(error, "the shares add up to %g, and must add up to 1; in this ratio they are ",
                 sum);
    for (int s = 0; s < power->count; s++)
        bl_text_append(error->text, sizeof error->text, "%s%.3g", s ? "," : "",
                       power->shares[s] / sum);
    return false;
}

json_t *bl_write_power(const bl_config *config)
{
    const bl_power *power = &config->link.format.power;
    if (power->rule != BL_GIVEN_POWERS)
        return power->rule == BL_WATERFILLING ? json_string("waterfilling") : NULL;
    char text[32 * BL_MAX_STREAMS] = "";
    for (int s = 0; s < power->count; s++) {
        char number[32];
        bl_text_from_number(power->shares[s], number);
        bl_text_append(text, sizeof text, "%s%s", s ? "," : "", number);
    }
    return json_string(text);
}

bool bl_read_recording(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!bl_parse_pair(text, ":", 0, UINT32_MAX, pair, error) || !pair[0])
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
    json_t *list = bl_plan_has_target(&config->plan) ? NULL : json_array();
    for (int i = 0; i < config->plan.points; i++)
        json_array_append_new(list, json_real(config->plan.snr_db[i]));
    return list;
}

bool bl_read_shard(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!bl_parse_pair(text, "/", 0, BL_MAX_SHARDS, pair, error) || pair[0] >= pair[1])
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
