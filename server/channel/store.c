#include "channel/store.h"

#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

typedef struct {
    char text[PATH_MAX];
} path;

static path path_of(const char *directory, const char *id, const char *extension)
{
    path p;
    snprintf(p.text, sizeof p.text, "%s/%s.%s", directory, id, extension);
    return p;
}

/* The lock lasts as long as the process. One that was just killed may hold it a moment longer. */
static bool lock(const char *directory, bl_error *error)
{
    const int descriptor = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0 || access(directory, W_OK) != 0)
        return bl_fail(error, "cannot use %s: %s", directory, strerror(errno));
    for (int tries = 0; tries < 50; tries++) {
        if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return true;
        usleep(20000);
    }
    close(descriptor);
    return bl_fail(error, "another channel daemon is using %s", directory);
}

bool bl_store_open(const char *directory, void (*visit)(const char *id, void *context),
                   void *context, bl_error *error)
{
    if (!bl_make_directory(directory, 0777, error) || !lock(directory, error))
        return false;
    DIR *folder = opendir(directory);
    if (!folder)
        return bl_fail(error, "cannot read %s: %s", directory, strerror(errno));
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *name = entry->d_name;
        char id[NAME_MAX + 1];
        snprintf(id, sizeof id, "%.*s", (int)strcspn(name, "."), name);
        if (!bl_is_run_id(id))
            continue;
        if (strcmp(name + strlen(id), ".json") == 0)
            visit(id, context);
        else if (fnmatch("*.json.[0-9]*.part", name, 0) == 0) /* a save that a kill cut short */
            unlinkat(dirfd(folder), name, 0);
    }
    closedir(folder);
    return true;
}

bool bl_store_has(const char *directory, const char *id)
{
    return access(path_of(directory, id, "json").text, F_OK) == 0;
}

bool bl_store_save(const char *directory, const char *id, const char *report, bool is_running,
                   bl_error *error)
{
    if (!report)
        return bl_fail(error, "out of memory");
    if (!bl_file_replace(path_of(directory, id, "json").text, report, strlen(report), 0666, error))
        return false;
    if (!is_running)
        unlink(path_of(directory, id, "matrices").text);
    return true;
}

bool bl_store_save_matrices(const char *directory, const char *id, ProtobufCBinaryData matrices,
                            bl_error *error)
{
    return bl_file_replace(path_of(directory, id, "matrices").text, matrices.data, matrices.len,
                           0666, error);
}

char *bl_store_load(const char *directory, const char *id, bl_error *error)
{
    return bl_file_read_text(path_of(directory, id, "json").text, error);
}

bool bl_store_load_matrices(const char *directory, const char *id, ProtobufCBinaryData *matrices,
                            bl_error *error)
{
    matrices->data = (uint8_t *)bl_file_read(path_of(directory, id, "matrices").text,
                                             BL_MAX_RECORDING_BYTES, &matrices->len, error);
    return matrices->data;
}
