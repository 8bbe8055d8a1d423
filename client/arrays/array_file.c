#include "arrays/array_file.h"

#include "arrays/mat_file.h"
#include "arrays/npy.h"
#include "arrays/npz.h"
#include "base/file.h"

#include <byteswap.h>
#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bl_array_address bl_array_address_of(const char *text)
{
    bl_array_address address = {.path = ""};
    const char *colon = strrchr(text, ':');
    if (colon && access(text, F_OK) != 0) {
        snprintf(address.path, sizeof address.path, "%.*s", (int)(colon - text), text);
        address.name = access(address.path, F_OK) == 0 ? colon + 1 : NULL;
    }
    if (!address.name)
        snprintf(address.path, sizeof address.path, "%s", text);
    return address;
}

bl_array_format bl_array_format_of(const char *path)
{
    struct stat status;
    char start[BL_MAT_HEADER];
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return BL_OTHER_FILE;
    const size_t size = fread(start, 1, sizeof start, file);
    fclose(file);
    const bool is_zip = size >= 4 && (!memcmp(start, "PK\3\4", 4) || !memcmp(start, "PK\5\6", 4));
    return bl_npy_has_magic(start, size)   ? BL_NPY_FILE
           : is_zip                        ? BL_NPZ_FILE
           : bl_mat_has_magic(start, size) ? BL_MAT_FILE
                                           : BL_OTHER_FILE;
}

static bool starts_with(const char *bytes, size_t size, const char *magic)
{
    return size >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
}

/* It has no magic, but starts with five integers: a type, the rows and columns, whether it is
 * complex, and the length of the name that follows. */
static bool is_version_4(const char *bytes, size_t size)
{
    enum { TYPE, IS_COMPLEX = 3, NAME_LENGTH, FIELDS, LARGEST_TYPE = 4052 };
    uint32_t header[FIELDS];
    if (size < sizeof header)
        return false;
    memcpy(header, bytes, sizeof header);
    if (header[NAME_LENGTH] > UINT16_MAX)
        for (int i = 0; i < FIELDS; i++)
            header[i] = bswap_32(header[i]);
    const size_t name_end = sizeof header + header[NAME_LENGTH];
    return header[TYPE] <= LARGEST_TYPE && header[IS_COMPLEX] <= 1 && header[NAME_LENGTH] > 1 &&
           name_end <= size && bytes[name_end - 1] == 0 &&
           isalpha((unsigned char)bytes[sizeof header]);
}

bool bl_check_not_binary_array(const char *bytes, size_t size, bl_error *error)
{
    if (is_version_4(bytes, size))
        return bl_fail(error, "it is a .mat file of version 4; save it again with -v7");
    if (starts_with(bytes, size, "Octave-1-"))
        return bl_fail(error, "it is in Octave's binary format; save it again with save -v7");
    if (starts_with(bytes, size, "\x89HDF"))
        return bl_fail(error,
                       "it is an HDF5 file; save the array with numpy.save, or with save -v7");
    if (starts_with(bytes, size, "\x1F\x8B"))
        return bl_fail(error, "it is compressed with gzip; unpack it first");
    return true;
}

static bool check_not_octave_text(const char *bytes, size_t size, bl_error *error)
{
    return !(starts_with(bytes, size, "# Created by Octave") ||
             starts_with(bytes, size, "# name:")) ||
           bl_fail(error, "it is in Octave's text format; save it again with save -v7");
}

static bool load_npy(bl_array *array, const char *path, size_t most_values, bl_error *error)
{
    size_t size;
    char *bytes =
        bl_file_read(path, most_values * sizeof(double complex) + (1 << 20), &size, error);
    const bool ok = bytes && bl_check_not_binary_array(bytes, size, error) &&
                    check_not_octave_text(bytes, size, error) &&
                    bl_npy_parse(array, bytes, size, error) &&
                    bl_array_check_size(array, most_values, error);
    array->storage = bytes;
    return ok;
}

bool bl_array_load(bl_array *array, const char *address, size_t most_values, bl_error *error)
{
    const bl_array_address at = bl_array_address_of(address);
    const bl_array_format format = bl_array_format_of(at.path);
    bl_array_choice choice = {.wanted = at.name, .most_values = most_values};
    *array = (bl_array){0};
    if (format == BL_NPZ_FILE)
        return bl_npz_load(array, at.path, &choice, error);
    if (format == BL_MAT_FILE)
        return bl_mat_load(array, at.path, &choice, error);
    return load_npy(array, at.path, most_values, error) &&
           (!at.name || bl_fail(error, "a .npy file holds one array, which has no name"));
}
