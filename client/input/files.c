#include "input/files.h"

#include "arrays/array_file.h"
#include "arrays/npy.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "input/channel_doubts.h"
#include "input/path_settings.h"
#include "options/arguments.h"
#include "options/matrix.h"
#include "options/reader.h"
#include "options/table.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

void bl_locate_file(const bl_setting *setting, const char *scenario, char path[PATH_MAX])
{
    const bool relative = scenario && setting->layer != BL_FLAG_LAYER && *setting->value != '/';
    const char *slash = relative ? strrchr(scenario, '/') : NULL;
    snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash + 1 - scenario) : 0,
             slash ? scenario : "", setting->value);
}

bool bl_check_not_output(const bl_files *files, const char *path, bl_error *error)
{
    for (size_t i = 0; i < BL_COUNT(files->outputs); i++)
        if (bl_same_file(path, files->outputs[i]))
            return bl_fail(error, "%s is an input of this run; write to another file", path);
    return true;
}

static bool format_matrix(const bl_array *array, char text[BL_MATRIX_TEXT], bl_error *error)
{
    double complex matrix[BL_MAX_STREAMS * BL_MAX_STREAMS];
    if (array->axes != 2 || array->shape[0] != array->shape[1] || array->shape[0] > BL_MAX_STREAMS)
        return bl_fail(error, "expected a square matrix of up to 8 x 8");
    for (size_t i = 0; i < array->count; i++)
        matrix[i] = bl_array_at(array, i);
    bl_format_matrix(matrix, (int)array->shape[0], text);
    return true;
}

/* The matrix as text, for the caller to free. */
static char *read_matrix(const char *address, bl_error *error)
{
    enum { MOST = 1 << 20 };
    const bl_array_address at = bl_array_address_of(address);
    char formatted[BL_MATRIX_TEXT], *bytes = NULL, *text = NULL;
    bl_array array = {0};
    size_t size;
    bool has_array = false;
    if (bl_array_format_of(at.path) != BL_OTHER_FILE)
        has_array = bl_array_load(&array, address, MOST, error);
    else if ((bytes = bl_file_read(address, MOST, &size, error)) && bl_npy_has_magic(bytes, size))
        has_array = bl_npy_parse(&array, bytes, size, error);
    else if (bytes && bl_check_not_binary_array(bytes, size, error))
        text = bl_text_decode(bytes, size, error);
    if (has_array && format_matrix(&array, formatted, error) && !(text = strdup(formatted)))
        bl_error_set(error, "out of memory");
    free(array.storage);
    free(bytes);
    return text;
}

/* Puts the matrix in the place of its file's name. */
static bool read_precoder(bl_settings *settings, const bl_files *files, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "precoder");
    char path[PATH_MAX], origin[PATH_MAX];
    if (!setting || bl_text_same_word(setting->value, "vandermonde") ||
        bl_text_same_word(setting->value, "optimized") ||
        bl_text_same_word(setting->value, "optimised"))
        return true;
    bl_locate_file(setting, files->scenario, path);
    const bl_array_address at = bl_array_address_of(path);
    if (access(at.path, F_OK) != 0) {
        if (strpbrk(setting->value, "[;")) /* it may be the matrix itself */
            return true;
        bl_error_set(error,
                     "expected vandermonde, optimized or a matrix file, and there is no file %s",
                     path);
        return bl_setting_blame(setting, error);
    }
    char *text = bl_check_not_output(files, at.path, error) ? read_matrix(path, error) : NULL;
    snprintf(origin, sizeof origin, "%s '%s'", setting->origin, setting->value);
    const bool ok =
        text ? bl_settings_put(settings, setting->flag, text, origin, setting->layer, error)
             : bl_setting_blame(setting, error);
    free(text);
    return ok;
}

/* The matrices of a channel file, and the doubts about how they were read. */
typedef struct {
    bl_channel_file file;
    bl_recording_facts facts;
} recording_read;

static bool load_recording(const bl_setting *setting, const bl_files *files,
                           bl_channel_reading reading, recording_read *read, bl_error *error)
{
    const bool is_in_memory = files->channels && strcmp(setting->value, BL_GIVEN_CHANNELS) == 0;
    char path[PATH_MAX];
    bl_array loaded = {0};
    const bl_array *array = is_in_memory ? files->channels : &loaded;
    bl_locate_file(setting, files->scenario, path);
    const bool ok =
        (is_in_memory || (bl_check_not_output(files, bl_array_address_of(path).path, error) &&
                          bl_array_load(&loaded, path, BL_MOST_CHANNEL_VALUES, error))) &&
        bl_channel_file_read(&read->file, array, reading, error);
    if (ok)
        bl_channel_file_doubt(&read->file, array, reading, &read->facts);
    free(loaded.storage);
    return ok;
}

/* Of --channel-axes and --channel-order, the one in the later layer counts. */
static bool choose_reading(const bl_settings *settings, bl_channel_reading *reading,
                           bl_error *error)
{
    const bl_setting *axes = bl_settings_find(settings, "channel-axes"),
                     *order = bl_settings_find(settings, "channel-order");
    int order_index = BL_UNSTATED_ORDER;
    *reading = (bl_channel_reading){.kept_subcarriers =
                                        bl_settings_text(settings, "channel-keep-subcarriers")};
    if (!bl_settings_choice(settings, "channel-order", bl_channel_order_names, &order_index, error))
        return false;
    if (axes && (!order || axes->layer >= order->layer))
        reading->axes = axes->value;
    else
        reading->order = (bl_channel_order)order_index;
    return bl_settings_switch(settings, "channel-normalize", &reading->normalizes, error);
}

/* Adds the digest and the subcarriers, and the antennas unless they are given. */
static bool read_recording(bl_settings *settings, const bl_files *files, recording_read *read,
                           bl_error *error)
{
    const bl_channel_file *file = &read->file;
    const bl_setting *setting = bl_settings_find(settings, "channel-file");
    char digest[48], antennas[48], subcarriers[24];
    if (!setting)
        return !bl_settings_find(settings, "channel-digest") ||
               bl_settings_find(settings, "paths") ||
               bl_fail(error, "this run needs its --channel-file or its --paths");
    bl_channel_reading reading;
    if (!choose_reading(settings, &reading, error))
        return false;
    if (!load_recording(setting, files, reading, read, error))
        return bl_setting_blame(setting, error);
    if (*file->note)
        bl_log_once("note: %s: %s", setting->value, file->note);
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

static bool examine_recording(bl_config *config, const recording_read *read,
                              const bl_settings *given, bl_error *error)
{
    const bl_channel_model *model = &config->link.channel;
    const bl_channel_file *file = &read->file;
    const bool order_is_open = config->channel_order == BL_UNSTATED_ORDER && file->axes.order;
    const bool last = file->axes.order == BL_FRAMES_LAST;
    if (file->rx_antennas != (size_t)model->rx_antennas ||
        file->tx_antennas != (size_t)model->tx_antennas) {
        bl_error_set(
            error,
            "it holds %zu matrices of %zu x %zu, but --antennas %dx%d needs Nr x Nt = %d x "
            "%d",
            file->count, file->rx_antennas, file->tx_antennas, model->tx_antennas,
            model->rx_antennas, model->rx_antennas, model->tx_antennas);
        if (order_is_open &&
            file->count == (size_t)(last ? model->tx_antennas : model->rx_antennas))
            bl_text_append(error->text, sizeof error->text, ". For %s, give --channel-order %s",
                           bl_channel_order_text(!last, false),
                           bl_channel_order_names[last ? BL_FRAMES_FIRST : BL_FRAMES_LAST]);
        return bl_setting_blame(bl_settings_find(given, "channel-file"), error);
    }
    config->recording = read->facts;
    bl_recording_examine(model, file->matrices, &config->recording);
    return true;
}

bool bl_read_paths(bl_path_file *file, bl_settings *settings, const bl_files *files,
                   bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "paths");
    bl_channel_reading reading;
    char path[PATH_MAX];
    *file = (bl_path_file){0};
    if (!setting)
        return true;
    if (bl_settings_find(settings, "channel-file"))
        return bl_fail(error, "give either --paths or --channel-file, not both");
    bl_locate_file(setting, files->scenario, path);
    if (!choose_reading(settings, &reading, error))
        return false;
    if (!bl_check_not_output(files, path, error) || !bl_path_file_read(file, path, reading, error))
        return bl_setting_blame(setting, error);
    if (*file->note)
        bl_log_once("note: %s: %s", setting->value, file->note);
    return bl_path_file_describe(file, settings, error);
}

static bool examine_paths(bl_config *config, const bl_path_file *file, const bl_settings *given,
                          bl_error *error)
{
    if (!bl_path_file_check_antennas(file, &config->link.channel, error))
        return bl_blame_either(given, "paths", "paths", error);
    bl_recording_examine(&config->link.channel, file->snapshots, &config->recording);
    return true;
}

bool bl_config_from_files(bl_config *config, float complex **recording, const bl_settings *settings,
                          const bl_files *files, bl_error *error)
{
    bl_settings read = {0};
    recording_read channels = {0};
    bl_path_file paths = {0};
    const bool ok =
        bl_settings_overlay(&read, settings, error) && read_precoder(&read, files, error) &&
        bl_read_paths(&paths, &read, files, error) &&
        read_recording(&read, files, &channels, error) &&
        (files->is_for_live_link ? bl_live_config_from_settings
                                 : bl_config_from_settings)(config, &read, error) &&
        bl_config_check_chain(config, error) &&
        (!channels.file.matrices || examine_recording(config, &channels, settings, error)) &&
        (!paths.snapshots || examine_paths(config, &paths, settings, error));
    if (!ok && *channels.facts.axes_doubt) /* it may be the cause */
        bl_log_once("warning: %s", channels.facts.axes_doubt);
    *recording = paths.snapshots ? paths.snapshots : channels.file.matrices;
    bl_settings_free(&read);
    return ok;
}
