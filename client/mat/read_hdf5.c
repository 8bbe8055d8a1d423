/* Version 7.3. libmatio drops the last letter of a class name that h5py wrote, and then cannot read
 * the variable, so we ask HDF5 itself. A variable is a dataset with its axes in reverse. */
#include "mat/formats.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

static const char DAMAGED[] = "the .mat file is truncated or damaged";

/* Text, truth values and empty arrays are stored as whole numbers too. */
static bool holds_numbers(hid_t dataset)
{
    char name[32] = "";
    const hid_t attribute = H5Aopen(dataset, "MATLAB_class", H5P_DEFAULT), text = H5Tcopy(H5T_C_S1);
    const hid_t space = H5Aget_space(attribute);
    H5Tset_size(text, sizeof name);
    if (H5Sget_simple_extent_npoints(space) == 1)
        H5Aread(attribute, text, name);
    H5Sclose(space);
    H5Tclose(text);
    H5Aclose(attribute);
    return H5Aexists(dataset, "MATLAB_empty") == 0 &&
           (!*name || strstr(name, "int") || !strcmp(name, "double") || !strcmp(name, "single"));
}

static bool describe(hid_t dataset, bl_array *header)
{
    const hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    hsize_t lengths[H5S_MAX_RANK];
    int axes = H5Sget_simple_extent_dims(space, lengths, NULL);
    *header =
        (bl_array){.count = 1,
                   .part_size = sizeof(double),
                   .is_complex = kind == H5T_COMPOUND && H5Tget_member_index(type, "real") >= 0 &&
                                 H5Tget_member_index(type, "imag") >= 0,
                   .is_fortran = true,
                   .is_from_matlab = true};
    bool ok = axes > 0 && (header->is_complex || kind == H5T_FLOAT || kind == H5T_INTEGER) &&
              holds_numbers(dataset);
    while (ok && axes--)
        ok = bl_array_add_axis(header, lengths[axes]);
    H5Sclose(space);
    H5Tclose(type);
    return ok;
}

static herr_t offer(hid_t file, const char *name, const H5L_info_t *link, void *choice)
{
    if (*name == '#' || link->type != H5L_TYPE_HARD) /* MATLAB's own, or in another file */
        return 0;
    bl_array header;
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    bl_array_choice_offer(choice, name,
                          dataset >= 0 && describe(dataset, &header) ? &header : NULL);
    H5Dclose(dataset);
    return 0;
}

static bool read_values(bl_array *array, hid_t file, const char *name, bl_error *error)
{
    if (!(array->data = array->storage = calloc(array->count + 1, bl_array_value_size(array))))
        return bl_fail(error, "out of memory");
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT),
                pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(pair, "real", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(pair, "imag", sizeof(double), H5T_NATIVE_DOUBLE);
    const herr_t status = H5Dread(dataset, array->is_complex ? pair : H5T_NATIVE_DOUBLE, H5S_ALL,
                                  H5S_ALL, H5P_DEFAULT, array->storage);
    H5Tclose(pair);
    H5Dclose(dataset);
    return status >= 0 || bl_fail(error, "%s", DAMAGED);
}

bool bl_mat_read_hdf5(bl_array *array, const char *path, bl_array_choice *choice, bl_error *error)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    bool ok =
        (file >= 0 && H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, offer, choice) >= 0) ||
        bl_fail(error, "%s", DAMAGED);
    ok = ok && bl_array_choice_settle(choice, error);
    if (ok)
        *array = choice->header;
    ok = ok && read_values(array, file, choice->name, error);
    H5Fclose(file);
    return ok;
}
