/* Whole files, in and out. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdio.h>
#include <sys/types.h>

/* Returns the file's bytes with a NUL after them, for the caller to free. Returns NULL if the file
 * cannot be read, or has more than `limit` bytes. */
char *bl_file_read(const char *path, size_t limit, size_t *size, bl_error *error);

/* Returns a text file as UTF-8, whether it was saved as UTF-8, UTF-16 or UTF-32, for the caller to
 * free. Returns NULL if it cannot be read. */
char *bl_file_read_text(const char *path, bl_error *error);

/* A file that takes the place of `path` only once it is whole and on disk. A device or a pipe,
 * and "-" for standard output, is written directly. */
typedef struct {
    FILE *stream;
    char *path, *draft;
} bl_output;

/* Opens a file that takes the place of `path` only once it is whole and on disk. A device, a pipe,
 * or "-" for standard output is written directly. */
bool bl_output_open(bl_output *output, const char *path, mode_t mode, bl_error *error);

/* Completes the file and gives it its name. Returns false if any write to it has failed. */
bool bl_output_commit(bl_output *output, bl_error *error);

/* Closes and removes a file that was not committed. It does nothing after a commit. */
void bl_output_abandon(bl_output *output);

/* Writes the bytes as a file, which replaces the old one only once it is whole and on disk. */
bool bl_file_replace(const char *path, const void *bytes, size_t size, mode_t mode,
                     bl_error *error);

/* Makes the directory and its parents, unless they exist. */
bool bl_make_directory(const char *path, mode_t mode, bl_error *error);

/* Whether two paths lead to one existing regular file. Either may be NULL. */
bool bl_same_file(const char *a, const char *b);

/* Whether the name ends in a dot and that extension, in any case. */
bool bl_has_extension(const char *path, const char *extension);
