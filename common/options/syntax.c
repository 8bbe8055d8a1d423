/* The options whose values have a syntax of their own, but for the code's and OFDM's. */
#include "options/syntax.h"

#include "base/text.h"
#include "options/matrix.h"
#include "options/values.h"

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
    config->link.format.modulation = (bl_modulation)index;
    return true;
}

json_t *bl_write_modulation(const bl_config *config)
{
    return json_string(bl_modulation_names[config->link.format.modulation]);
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
