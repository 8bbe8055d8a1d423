#include "base/file.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TEXT_LIMIT = 64 << 20 };

char *bl_file_read(const char *path, size_t limit, size_t *size, bl_error *error)
{
    FILE *file = fopen(path, "rbe");
    char *bytes = NULL, chunk[1 << 14];
    FILE *copy = file ? open_memstream(&bytes, size) : NULL;
    bool ok = copy != NULL;
    size_t total = 0;
    while (ok && total <= limit) {
        const size_t got = fread(chunk, 1, sizeof chunk, file);
        if (got == 0)
            break;
        ok = fwrite(chunk, 1, got, copy) == got;
        total += got;
    }
    if (!ok || ferror(file))
        ok = bl_fail(error, "cannot read %s: %s", path, strerror(errno));
    else if (total > limit)
        ok = bl_fail(error, "%s is larger than the limit of %zu MiB", path, limit >> 20);
    if (copy)
        fclose(copy);
    if (file)
        fclose(file);
    if (ok)
        return bytes;
    free(bytes);
    return NULL;
}

char *bl_file_read_text(const char *path, bl_error *error)
{
    size_t size;
    char *bytes = bl_file_read(path, TEXT_LIMIT, &size, error);
    if (!bytes)
        return NULL;
    char *text = bl_text_decode(bytes, size, error);
    free(bytes);
    if (!text)
        bl_error_prefix(error, "%s", path);
    return text;
}

static char *draft_name(const char *path)
{
    char *name;
    return asprintf(&name, "%s.%d.part", path, getpid()) < 0 ? NULL : name;
}

bool bl_output_open(bl_output *output, const char *path, mode_t mode, bl_error *error)
{
    *output = (bl_output){0};
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    /* A symbolic link stays, and its target is replaced. */
    output->path = exists && S_ISREG(status.st_mode) ? realpath(path, NULL) : strdup(path);
    if (strcmp(path, "-") == 0) {
        output->stream = fdopen(dup(STDOUT_FILENO), "wb");
    } else if (exists && !S_ISREG(status.st_mode)) {
        output->stream = fopen(path, "wbe");
    } else if (output->path && (output->draft = draft_name(output->path))) {
        unlink(output->draft);
        const int descriptor = open(output->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        output->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    }
    if (output->stream)
        return true;
    bl_error_set(error, "cannot write %s: %s", path, strerror(errno));
    bl_output_abandon(output);
    return false;
}

bool bl_output_commit(bl_output *output, bl_error *error)
{
    bool ok = fflush(output->stream) == 0 && !ferror(output->stream);
    if (ok && output->draft)
        ok = fsync(fileno(output->stream)) == 0 && rename(output->draft, output->path) == 0;
    if (!ok)
        bl_error_set(error, "cannot write %s: %s", output->path, strerror(errno));
    bl_output_abandon(output);
    return ok;
}

void bl_output_abandon(bl_output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->draft)
        unlink(output->draft);
    free(output->draft);
    free(output->path);
    *output = (bl_output){0};
}

bool bl_file_replace(const char *path, const void *bytes, size_t size, mode_t mode, bl_error *error)
{
    bl_output output;
    if (!bl_output_open(&output, path, mode, error))
        return false;
    fwrite(bytes, 1, size, output.stream);
    return bl_output_commit(&output, error);
}

bool bl_make_directory(const char *path, mode_t mode, bl_error *error)
{
    char parent[PATH_MAX];
    for (const char *slash = path; *slash; slash++) {
        if (*slash != '/' || slash == path)
            continue;
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, 0777);
    }
    struct stat status;
    if (mkdir(path, mode) == 0 || (stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return true;
    return bl_fail(error, "cannot make the directory %s: %s", path, strerror(errno));
}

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
