#include "input/files.h"

#include "base/file.h"
#include "base/text.h"
#include "input/npy.h"
#include "net/envelope.h"
#include "options/arguments.h"
#include "options/matrix.h"

#include <limits.h>
#include <math.h>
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
    double complex matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
    if (!bl_npy_parse(&array, bytes, size, error))
        return false;
    if (array.dimensions != 2 || array.shape[1] != array.shape[2] ||
        array.shape[2] > BL_MAX_ANTENNAS)
        return bl_fail(error, "expected a square matrix of up to 8 x 8");
    for (size_t i = 0; i < array.count; i++)
        matrix[i] = bl_npy_at(&array, i);
    bl_format_matrix(matrix, (int)array.shape[2], text);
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
        bl_error_set(error,
                     "expected vandermonde, optimized or a matrix file, and there is no file %s",
                     path);
        return strpbrk(setting->value, "[;") ||
               bl_setting_blame(setting, error); /* it may be the matrix */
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

static bool convert_recording(const bl_npy *array, float complex **recording, bl_error *error)
{
    const size_t *n = array->shape;
    if (!array->is_complex)
        return bl_fail(error, "its dtype is real; expected complex64 or complex128");
    if (array->dimensions != 3)
        return bl_fail(error, "its shape has %d dimensions; expected frames x Nr x Nt",
                       array->dimensions);
    if (!array->count || n[1] > BL_MAX_ANTENNAS || n[2] > BL_MAX_ANTENNAS)
        return bl_fail(
            error,
            "its shape is (%zu, %zu, %zu); expected frames x Nr x Nt, not empty, with up "
            "to 8 antennas a side",
            n[0], n[1], n[2]);
    if (array->count > BL_MAX_RECORDING_BYTES / sizeof **recording ||
        !(*recording = malloc(array->count * sizeof **recording)))
        return bl_fail(error, "it has %zu values; the limit is %zu", array->count,
                       BL_MAX_RECORDING_BYTES / sizeof **recording);
    for (size_t i = 0; i < array->count; i++) {
        const double complex value = bl_npy_at(array, i);
        if (!(cabs(value) <= 1e9))
            return bl_fail(error, "entry [%zu, %zu, %zu] is %s", i / n[2] / n[1], i / n[2] % n[1],
                           i % n[2],
                           isfinite(cabs(value)) ? "above 1e9" : "not finite (NaN or infinity)");
        (*recording)[i] = (float complex)value;
    }
    return true;
}

/* Adds the digest, and the antennas unless they are given. */
static bool read_recording(bl_settings *settings, const char *scenario, float complex **recording,
                           size_t shape[BL_NPY_DIMENSIONS], bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "channel-file");
    char path[PATH_MAX], digest[48], antennas[48];
    if (!setting)
        return !bl_settings_find(settings, "channel-digest") ||
               bl_fail(error, "this run needs its --channel-file");
    locate(setting, scenario, path);
    size_t size;
    bl_npy array;
    char *bytes = bl_file_read(path, 2 * (size_t)BL_MAX_RECORDING_BYTES + (1 << 20), &size, error);
    const bool ok = bytes && bl_npy_parse(&array, bytes, size, error) &&
                    convert_recording(&array, recording, error);
    free(bytes);
    if (!ok)
        return bl_setting_blame(setting, error);
    memcpy(shape, array.shape, sizeof array.shape);
    snprintf(digest, sizeof digest, "%zu:%lu", shape[0],
             crc32_z(0, (const Bytef *)*recording, array.count * sizeof **recording));
    snprintf(antennas, sizeof antennas, "%zux%zu", shape[2], shape[1]);
    return bl_config_setting(settings, "channel-digest", digest, error) &&
           (bl_settings_find(settings, "antennas") ||
            bl_config_setting(settings, "antennas", antennas, error));
}

bool bl_config_from_files(bl_config *config, float complex **recording, const bl_settings *settings,
                          const char *scenario, bl_error *error)
{
    const bl_channel_model *model = &config->link.channel;
    bl_settings read = {0};
    size_t shape[BL_NPY_DIMENSIONS] = {0};
    *recording = NULL;
    bool ok = bl_settings_overlay(&read, settings, error) &&
              read_precoder(&read, scenario, error) &&
              read_recording(&read, scenario, recording, shape, error) &&
              bl_config_from_settings(config, &read, error);
    if (ok && *recording &&
        (shape[1] != (size_t)model->rx_antennas || shape[2] != (size_t)model->tx_antennas)) {
        bl_error_set(error,
                     "its shape is (%zu, %zu, %zu), but --antennas %dx%d needs (frames, %d, %d)",
                     shape[0], shape[1], shape[2], model->tx_antennas, model->rx_antennas,
                     model->rx_antennas, model->tx_antennas);
        ok = bl_setting_blame(bl_settings_find(&read, "channel-file"), error);
    }
    bl_settings_free(&read);
    return ok;
}
