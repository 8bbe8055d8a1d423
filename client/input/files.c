#include "input/files.h"

#include "base/file.h"
#include "base/text.h"
#include "input/channel_file.h"
#include "input/npy.h"
#include "options/arguments.h"
#include "options/matrix.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

bool bl_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool bl_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

static void locate(const bl_setting *setting, const char *scenario, char path[PATH_MAX])
{
    const bool relative = scenario && setting->layer != BL_FLAG_LAYER && *setting->value != '/';
    const char *slash = relative ? strrchr(scenario, '/') : NULL;
    snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash + 1 - scenario) : 0,
             slash ? scenario : "", setting->value);
}

static bool matrix_from_npy(const char *bytes, size_t size, char text[BL_MATRIX_TEXT],
                            bl_error *error)
{
    bl_npy array;
    double complex matrix[BL_MAX_STREAMS * BL_MAX_STREAMS];
    if (!bl_npy_parse(&array, bytes, size, error))
        return false;
    if (array.dimensions != 2 || array.shape[2] != array.shape[3] ||
        array.shape[3] > BL_MAX_STREAMS)
        return bl_fail(error, "expected a square matrix of up to 8 x 8");
    for (size_t i = 0; i < array.count; i++)
        matrix[i] = bl_npy_at(&array, i);
    bl_format_matrix(matrix, (int)array.shape[3], text);
    return true;
}

/* Puts the matrix in the place of its file's name. */
static bool read_precoder(bl_settings *settings, const char *scenario, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "precoder");
    char path[PATH_MAX], origin[PATH_MAX], from_npy[BL_MATRIX_TEXT];
    if (!setting || bl_text_same_word(setting->value, "vandermonde") ||
        bl_text_same_word(setting->value, "optimized") ||
        bl_text_same_word(setting->value, "optimised"))
        return true;
    locate(setting, scenario, path);
    if (access(path, F_OK) != 0) {
        if (strpbrk(setting->value, "[;")) /* it may be the matrix itself */
            return true;
        bl_error_set(error,
                     "expected vandermonde, optimized or a matrix file, and there is no file %s",
                     path);
        return bl_setting_blame(setting, error);
    }
    size_t size;
    char *bytes = bl_file_read(path, 1 << 20, &size, error), *text = NULL;
    const bool ok = bytes && (bl_npy_has_magic(bytes, size)
                                  ? matrix_from_npy(bytes, size, from_npy, error)
                                  : (text = bl_text_decode(bytes, size, error)) != NULL);
    snprintf(origin, sizeof origin, "%s '%s'", setting->origin, setting->value);
    const bool put = ok ? bl_settings_put(settings, setting->flag, text ? text : from_npy, origin,
                                          setting->layer, error)
                        : bl_setting_blame(setting, error);
    free(bytes);
    free(text);
    return put;
}

/* Adds the digest and the subcarriers, and the antennas unless they are given. */
static bool read_recording(bl_settings *settings, const char *scenario, bl_channel_file *file,
                           bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "channel-file");
    char path[PATH_MAX], digest[48], antennas[48], subcarriers[24];
    if (!setting)
        return !bl_settings_find(settings, "channel-digest") ||
               bl_fail(error, "this run needs its --channel-file");
    int order = BL_UNSTATED_ORDER;
    bool normalizes = false;
    if (!bl_settings_choice(settings, "channel-order", bl_channel_order_names, &order, error) ||
        !bl_settings_switch(settings, "channel-normalize", &normalizes, error))
        return false;
    locate(setting, scenario, path);
    if (!bl_channel_file_load(file, path, (bl_channel_reading){order, normalizes}, error))
        return bl_setting_blame(setting, error);
    const size_t values = file->count * file->subcarriers * file->rx_antennas * file->tx_antennas;
    snprintf(digest, sizeof digest, "%zu:%lu", file->count,
             crc32_z(0, (const Bytef *)file->matrices, values * sizeof *file->matrices));
    snprintf(antennas, sizeof antennas, "%zux%zu", file->tx_antennas, file->rx_antennas);
    snprintf(subcarriers, sizeof subcarriers, "%zu", file->subcarriers);
    bl_settings_drop(settings, "channel-subcarriers");
    return bl_config_setting(settings, "channel-digest", digest, error) &&
           (file->subcarriers == 1 ||
            bl_config_setting(settings, "channel-subcarriers", subcarriers, error)) &&
           (bl_settings_find(settings, "antennas") ||
            bl_config_setting(settings, "antennas", antennas, error));
}

static bool examine_recording(bl_config *config, const bl_channel_file *file,
                              const bl_settings *given, bl_error *error)
{
    const bl_channel_model *model = &config->link.channel;
    const bool order_is_open = config->channel_order == BL_UNSTATED_ORDER;
    if (file->rx_antennas != (size_t)model->rx_antennas ||
        file->tx_antennas != (size_t)model->tx_antennas) {
        bl_error_set(
            error,
            "it holds %zu matrices of %zu x %zu, but --antennas %dx%d needs Nr x Nt = %d x "
            "%d%s",
            file->count, file->rx_antennas, file->tx_antennas, model->tx_antennas,
            model->rx_antennas, model->rx_antennas, model->tx_antennas,
            order_is_open && file->count == (size_t)model->rx_antennas
                ? ". For Nr x Nt x frames, give --channel-order frames-last"
                : "");
        return bl_setting_blame(bl_settings_find(given, "channel-file"), error);
    }
    config->recording.may_be_frames_last =
        order_is_open && bl_channel_file_may_be_frames_last(file);
    bl_recording_examine(model, file->matrices, &config->recording);
    return true;
}

bool bl_config_from_files(bl_config *config, float complex **recording, const bl_settings *settings,
                          const char *scenario, bl_error *error)
{
    bl_settings read = {0};
    bl_channel_file file = {0};
    const bool ok = bl_settings_overlay(&read, settings, error) &&
                    read_precoder(&read, scenario, error) &&
                    read_recording(&read, scenario, &file, error) &&
                    bl_config_from_settings(config, &read, error) &&
                    (!file.matrices || examine_recording(config, &file, settings, error));
    *recording = file.matrices;
    bl_settings_free(&read);
    return ok;
}
