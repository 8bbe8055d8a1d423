#include "arrays/npz.h"

#include "arrays/npy.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { MOST_MEMBERS = 10000 };

/* Returns how many bytes came, or -1. libzip checks the CRC when it is asked to read past the end.
 */
static zip_int64_t unpack(zip_t *archive, zip_uint64_t member, char *bytes, size_t room,
                          bl_error *error)
{
    zip_file_t *file = zip_fopen_index(archive, member, 0);
    zip_int64_t total = 0, got = file ? 1 : -1;
    while (got > 0 && (size_t)total < room)
        total += got = zip_fread(file, bytes + total, room - (size_t)total);
    if (got < 0)
        bl_error_set(error, "the archive is damaged: %s",
                     file ? zip_file_strerror(file) : zip_strerror(archive));
    if (file)
        zip_fclose(file);
    return got < 0 ? -1 : total;
}

static bool choose(zip_t *archive, bl_array_choice *choice, zip_uint64_t *chosen, bl_error *error)
{
    const zip_uint64_t members = (zip_uint64_t)zip_get_num_entries(archive, 0);
    if (members > MOST_MEMBERS)
        return bl_fail(error, "it holds more than %d arrays", MOST_MEMBERS);
    for (zip_uint64_t member = 0; member < members; member++) {
        char start[BL_LONGEST_NPY_HEADER], name[sizeof choice->name];
        const char *file_name = zip_get_name(archive, member, 0);
        const zip_int64_t size = unpack(archive, member, start, sizeof start, error);
        if (size < 0)
            return false;
        snprintf(name, sizeof name, "%s", file_name ? file_name : "");
        char *dot = strrchr(name, '.');
        if (dot && strcmp(dot, ".npy") == 0)
            *dot = 0;
        bl_array header;
        bl_error ignored;
        const bool has_numbers = bl_npy_parse_header(&header, start, (size_t)size, &ignored);
        if (bl_array_choice_offer(choice, name, has_numbers ? &header : NULL))
            *chosen = member;
    }
    return bl_array_choice_settle(choice, error);
}

/* The room follows from the header, and not from the size that the archive claims. */
static bool read_member(bl_array *array, zip_t *archive, zip_uint64_t member,
                        const bl_array *header, bl_error *error)
{
    const size_t room = BL_LONGEST_NPY_HEADER + header->count * bl_array_value_size(header) + 1;
    char *bytes = malloc(room);
    const zip_int64_t size = bytes ? unpack(archive, member, bytes, room, error) : -1;
    const bool ok = (bytes || bl_fail(error, "out of memory")) && size >= 0 &&
                    bl_npy_parse(array, bytes, (size_t)size, error);
    array->storage = bytes;
    return ok;
}

bool bl_npz_load(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error)
{
    int code;
    zip_t *archive = zip_open(path, ZIP_RDONLY, &code);
    if (!archive) {
        zip_error_t cause;
        zip_error_init_with_code(&cause, code);
        bl_error_set(error, "the archive is truncated or damaged: %s", zip_error_strerror(&cause));
        zip_error_fini(&cause);
        return false;
    }
    zip_uint64_t member = 0;
    const bool ok = choose(archive, choice, &member, error) &&
                    read_member(array, archive, member, &choice->header, error);
    zip_discard(archive);
    return ok;
}
