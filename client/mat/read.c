/* Versions 5 and 7, with libmatio. */
#include "mat/formats.h"

#include <byteswap.h>
#include <limits.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

static const char DAMAGED[] = "the .mat file is truncated or damaged";

/* 0 if they are too many for libmatio to index. */
static size_t count_elements(const matvar_t *variable)
{
    size_t count = variable->dims ? 1 : 0;
    for (int axis = 0; axis < variable->rank; axis++) {
        if (!count)
            break;
        if (__builtin_mul_overflow(count, variable->dims[axis], &count) || count > INT_MAX)
            return 0;
    }
    return count;
}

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

/* The array of numbers in a cell: the cell itself, or the only field of a struct that is no scalar
 * or vector. NULL if there is none. */
static matvar_t *array_in(matvar_t *holder, size_t index)
{
    bl_array header;
    if (holder->class_type == MAT_C_CELL) {
        matvar_t *cell = Mat_VarGetCell(holder, (int)index);
        if (cell && cell->class_type == MAT_C_STRUCT && count_elements(cell) == 1)
            return array_in(cell, 0);
        return cell && describe(cell, &header) ? cell : NULL;
    }
    matvar_t *found = NULL;
    int matches = 0;
    for (size_t i = 0; i < Mat_VarGetNumberOfFields(holder); i++) {
        matvar_t *field = Mat_VarGetStructFieldByIndex(holder, i, index);
        if (field && describe(field, &header) && bl_array_holds_matrices(&header)) {
            found = field;
            matches++;
        }
    }
    return matches == 1 ? found : NULL;
}

/* Cells or structs that each hold an array of one shape are read as those arrays, stacked along a
 * new last axis in double precision. */
static bool describe_stack(matvar_t *variable, bl_array *header)
{
    const bool is_holder =
        variable->class_type == MAT_C_CELL || variable->class_type == MAT_C_STRUCT;
    const size_t count = is_holder && variable->data ? count_elements(variable) : 0;
    for (size_t i = 0; i < count; i++) {
        const matvar_t *element = array_in(variable, i);
        bl_array next;
        if (!element || !describe(element, &next))
            return false;
        if (i == 0)
            *header = next;
        if (memcmp(next.shape, header->shape, sizeof next.shape) != 0)
            return false;
        header->is_complex |= next.is_complex;
    }
    header->kind = BL_FLOATING;
    header->part_size = sizeof(double);
    header->is_stacked = count > 1;
    return count == 1 || (count > 1 && bl_array_add_axis(header, count));
}

/* The library reports some faults only to its log, and goes on with zeros. */
static bl_error complaint;

/* The message is const in newer versions of the library, so its type follows their declaration. */
typedef int (*const_log_setter)(const char *name, void (*log)(int level, const char *message));
typedef __typeof__(_Generic(&Mat_LogInitFunc, const_log_setter
                            : (const char *)0, default
                            : (char *)0)) log_message;

static void note_complaint(int level, log_message message)
{
    if (level <= MATIO_LOG_LEVEL_WARNING && !*complaint.text)
        bl_error_set(&complaint, "%.200s", message);
}

/* Copies the values of a variable that has been read. Free the storage either way. */
static bool copy_values(bl_array *array, const matvar_t *variable, bl_error *error)
{
    if (!variable || !variable->data || !describe(variable, array) ||
        variable->nbytes != array->count * array->part_size)
        return bl_fail(error, "%s", DAMAGED);
    const size_t size = array->part_size;
    const mat_complex_split_t *parts = variable->data;
    char *out = array->storage = malloc(array->count * bl_array_value_size(array) + 1);
    if (!(array->data = out))
        return bl_fail(error, "out of memory");
    if (!array->is_complex) {
        memcpy(out, variable->data, array->count * size);
        return true;
    }
    for (size_t i = 0; i < array->count; i++, out += 2 * size) {
        memcpy(out, (char *)parts->Re + i * size, size);
        memcpy(out + size, (char *)parts->Im + i * size, size);
    }
    return true;
}

static bool copy_stack(bl_array *stack, matvar_t *holder, bl_error *error)
{
    if (!describe_stack(holder, stack))
        return bl_fail(error, "%s", DAMAGED);
    stack->data = stack->storage = calloc(stack->count + 1, bl_array_value_size(stack));
    double *out = (double *)stack->storage;
    bool ok = out || bl_fail(error, "out of memory");
    for (size_t cell = 0; cell < count_elements(holder); cell++) {
        if (!ok)
            break;
        bl_array element = {0};
        ok = copy_values(&element, array_in(holder, cell), error);
        element.is_fortran = false; /* so that the values keep the order in which they are stored */
        if (ok)
            for (size_t i = 0; i < element.count; i++) {
                const double complex value = bl_array_at(&element, i);
                *out++ = creal(value);
                if (stack->is_complex)
                    *out++ = cimag(value);
            }
        free(element.storage);
    }
    return ok;
}

static void offer_variables(mat_t *file, bool with_stacks, bl_array_choice *choice)
{
    *choice = (bl_array_choice){.wanted = choice->wanted, .most_values = choice->most_values};
    Mat_Rewind(file);
    for (matvar_t *listed; (listed = Mat_VarReadNextInfo(file)); Mat_VarFree(listed)) {
        bl_array header = {0};
        const bool has_numbers =
            describe(listed, &header) || (with_stacks && describe_stack(listed, &header));
        if (listed->name && *listed->name)
            bl_array_choice_offer(choice, listed->name, has_numbers ? &header : NULL);
    }
}

/* Cells and structs are looked into only if no plain array will do. */
static bool read_chosen(bl_array *array, mat_t *file, bl_array_choice *choice, bl_error *error)
{
    offer_variables(file, false, choice);
    const bool is_stack = !choice->matches;
    if (is_stack)
        offer_variables(file, true, choice);
    if (!choice->matches && *complaint.text)
        return bl_fail(error, "%s: %s", DAMAGED, complaint.text);
    if (!bl_array_choice_settle(choice, error))
        return false;
    complaint.text[0] = 0; /* it was about another variable, or will come again */
    matvar_t *chosen = Mat_VarRead(file, choice->name);
    const bool ok =
        chosen && !*complaint.text
            ? (is_stack ? copy_stack(array, chosen, error) : copy_values(array, chosen, error))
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
    uint32_t tag[2];
    while (fseek(file, next, SEEK_SET) == 0 && fread(tag, sizeof tag, 1, file) == 1)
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
