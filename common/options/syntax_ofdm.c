/* The syntax of the options for OFDM, multipath and feedback. */
#include "options/syntax.h"

#include "options/values.h"

bool bl_read_ofdm(bl_config *config, char *text, bl_error *error)
{
    int preset;
    if (!bl_parse_choice(text, bl_ofdm_names, &preset, error))
        return false;
    config->preset = bl_ofdm_presets[preset];
    return true;
}

/* A prefix of 0 must be written too, since that is not the default. */
json_t *bl_write_prefix(const bl_config *config)
{
    return config->link.ofdm.size ? json_integer(config->link.ofdm.prefix) : NULL;
}

static int read_reals(char *text, const char *unit, double least, double most, double *values,
                      bl_error *error)
{
    char *items[BL_MAX_PATHS];
    const int count = bl_split_list(text, items, BL_MAX_PATHS, error);
    for (int i = 0; i < count; i++)
        if (!bl_parse_real(items[i], unit, least, most, &values[i], error))
            return -1;
    return count;
}

static json_t *write_reals(const double *values, int count)
{
    json_t *list = count ? json_array() : NULL;
    for (int i = 0; i < count; i++)
        json_array_append_new(list, json_real(values[i]));
    return list;
}

bool bl_read_taps(bl_config *config, char *text, bl_error *error)
{
    bl_multipath *m = &config->link.channel.multipath;
    return (m->taps = read_reals(text, "dB", -200, 200, m->powers_db, error)) > 0;
}

json_t *bl_write_taps(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return config->link.channel.recorded_paths ? NULL : write_reals(m->powers_db, m->taps);
}

bool bl_read_tap_delays(bl_config *config, char *text, bl_error *error)
{
    bl_multipath *m = &config->link.channel.multipath;
    return (m->delays = read_reals(text, "s", 0, 1e6, m->seconds, error)) > 0;
}

json_t *bl_write_tap_delays(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return config->link.channel.recorded_paths ? NULL : write_reals(m->seconds, m->delays);
}

json_t *bl_write_path_powers(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return config->link.channel.recorded_paths ? write_reals(m->powers_db, m->taps) : NULL;
}

json_t *bl_write_path_delays(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return config->link.channel.recorded_paths ? write_reals(m->seconds, m->delays) : NULL;
}

bool bl_read_angles(bl_config *config, char *text, bl_error *error)
{
    enum { MOST_BITS = 16 };
    char *items[2];
    uint64_t psi, phi;
    if (bl_split_list(text, items, 2, error) != 2 ||
        !bl_parse_count(items[0], 1, MOST_BITS, &psi, error) ||
        !bl_parse_count(items[1], 1, MOST_BITS, &phi, error))
        return bl_fail(error, "expected the bits of psi and of phi, 1 to %d each, such as 4,6",
                       MOST_BITS);
    config->link.feedback.psi_bits = (int)psi;
    config->link.feedback.phi_bits = (int)phi;
    return true;
}

json_t *bl_write_angles(const bl_config *config)
{
    const bl_feedback *f = &config->link.feedback;
    return f->psi_bits ? json_sprintf("%d,%d", f->psi_bits, f->phi_bits) : NULL;
}
