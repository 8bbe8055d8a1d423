/* Versions 5 and 7, with libmatio. */
#include "mat/formats.h"

#include <byteswap.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

static const char DAMAGED[] = "the .mat file is truncated or damaged";

static bool describe(const matvar_t *variable, bl_array *header)
{
    const enum matio_classes type = variable->class_type;
    if (type < MAT_C_DOUBLE || type > MAT_C_UINT64 || variable->isLogical || !variable->dims)
        return false;
    *header = (bl_array){.count = 1,
                         .kind = type <= MAT_C_SINGLE      ? BL_FLOATING
                                 : (type - MAT_C_INT8) % 2 ? BL_UNSIGNED
                                                           : BL_SIGNED,
                         .part_size = Mat_SizeOfClass((int)type),
                         .is_complex = variable->isComplex != 0,
                         .is_fortran = true,
                         .is_from_matlab = true};
    for (int axis = 0; axis < variable->rank; axis++)
        if (!bl_array_add_axis(header, variable->dims[axis]))
            return false;
    return true;
}

/* The library reports some faults only to its log, and goes on with zeros. */
static bl_error complaint;

static void note_complaint(int level, char *message)
{
    if (level <= MATIO_LOG_LEVEL_WARNING && !*complaint.text)
        bl_error_set(&complaint, "%.200s", message);
}

static bool interleave(bl_array *array, const matvar_t *variable, bl_error *error)
{
    const size_t size = array->part_size;
    const mat_complex_split_t *parts = variable->data;
    char *out = array->storage = malloc(array->count * bl_array_value_size(array) + 1);
    if (!(array->data = out))
        return bl_fail(error, "out of memory");
    if (!array->is_complex)
        memcpy(out, variable->data, array->count * size);
    for (size_t i = 0; array->is_complex && i < array->count; i++, out += 2 * size) {
        memcpy(out, (char *)parts->Re + i * size, size);
        memcpy(out + size, (char *)parts->Im + i * size, size);
    }
    return true;
}

static bool read_chosen(bl_array *array, mat_t *file, bl_array_choice *choice, bl_error *error)
{
    for (matvar_t *listed; (listed = Mat_VarReadNextInfo(file)); Mat_VarFree(listed)) {
        bl_array header;
        if (listed->name && *listed->name)
            bl_array_choice_offer(choice, listed->name, describe(listed, &header) ? &header : NULL);
    }
    if (!choice->matches && *complaint.text)
        return bl_fail(error, "%s: %s", DAMAGED, complaint.text);
    if (!bl_array_choice_settle(choice, error))
        return false;
    complaint.text[0] = 0; /* it was about another variable, or will come again */
    *array = choice->header;
    matvar_t *chosen = Mat_VarRead(file, choice->name);
    const bool ok =
        chosen && chosen->data && !*complaint.text && !chosen->isComplex == !array->is_complex &&
                chosen->nbytes == array->count * array->part_size
            ? interleave(array, chosen, error)
            : bl_fail(error, "%s%s%s", DAMAGED, *complaint.text ? ": " : "", complaint.text);
    Mat_VarFree(chosen);
    return ok;
}

/* libmatio reads past the end of a file in silence. Each variable has its length in front. */
static bool is_whole(FILE *file, bool is_swapped)
{
    fseek(file, 0, SEEK_END);
    const long size = ftell(file);
    long next = BL_MAT_HEADER;
    for (uint32_t tag[2]; fseek(file, next, SEEK_SET) == 0 && fread(tag, sizeof tag, 1, file) == 1;)
        next += (long)sizeof tag + (is_swapped ? bswap_32(tag[1]) : tag[1]);
    return next <= size;
}

bool bl_mat_read(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error)
{
    char header[BL_MAT_HEADER] = "";
    FILE *stream = fopen(path, "rbe");
    const bool has_header = stream && fread(header, sizeof header, 1, stream) == 1;
    const bool is_swapped = header[BL_MAT_HEADER - 2] == 'M';
    const bool is_hdf5 = header[BL_MAT_HEADER - 3 - is_swapped] == 2;
    const bool is_sound = has_header && !is_hdf5 && is_whole(stream, is_swapped);
    if (stream)
        fclose(stream);
    if (is_hdf5)
        return bl_mat_read_hdf5(array, path, choice, error);
    complaint.text[0] = 0;
    Mat_LogInitFunc("", note_complaint);
    mat_t *file = is_sound ? Mat_Open(path, MAT_ACC_RDONLY) : NULL;
    if (!file)
        return bl_fail(error, "%s", DAMAGED);
    const bool ok = read_chosen(array, file, choice, error);
    Mat_Close(file);
    return ok;
}
