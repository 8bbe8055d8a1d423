#include "channel/store.h"

#include "base/file.h"
#include "net/report.h"
#include "run/result_json.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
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

bool bl_store_open(const char *directory, bl_error *error)
{
    return bl_make_directory(directory, 0777, error) && lock(directory, error);
}

static int newest_first(const void *a, const void *b)
{
    const double first = ((const bl_stored_run *)a)->saved,
                 second = ((const bl_stored_run *)b)->saved;
    return (first < second) - (first > second);
}

/* False for any file but a report. */
static bool read_entry(DIR *folder, const char *name, bl_stored_run *run)
{
    char id[NAME_MAX + 1], ours[32];
    struct stat status;
    snprintf(id, sizeof id, "%.*s", (int)strcspn(name, "."), name);
    snprintf(ours, sizeof ours, "*.%d.part", getpid());
    if (!bl_is_run_id(id))
        return false;
    if ((fnmatch("*.json.[0-9]*.part", name, 0) == 0 ||
         fnmatch("*.matrices.[0-9]*.part", name, 0) == 0) &&
        fnmatch(ours, name, 0) != 0)
        unlinkat(dirfd(folder), name, 0);
    if (strcmp(name + strlen(id), ".json") != 0 || fstatat(dirfd(folder), name, &status, 0) != 0)
        return false;
    memcpy(run->id, id, sizeof run->id);
    run->saved = (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec;
    return true;
}

bl_stored_run *bl_store_list(const char *directory, size_t most, const atomic_bool *cancel,
                             size_t *count)
{
    char *bytes = NULL;
    size_t size = 0;
    DIR *folder = opendir(directory);
    FILE *list = folder ? open_memstream(&bytes, &size) : NULL;
    bool ok = list;
    *count = 0;
    while (ok) {
        const struct dirent *entry = readdir(folder);
        if (!entry)
            break;
        bl_stored_run run;
        if (read_entry(folder, entry->d_name, &run))
            ok = ++*count <= most && !*cancel && fwrite(&run, sizeof run, 1, list) == 1;
    }
    ok &= !list || fclose(list) == 0;
    if (folder)
        closedir(folder);
    if (!ok) {
        free(bytes);
        return NULL;
    }
    qsort(bytes, *count, sizeof(bl_stored_run), newest_first);
    return (bl_stored_run *)bytes;
}

Beamlink__Report__State bl_store_state(const char *directory, const char *id)
{
    Beamlink__Report__State state = BL_STATE(UNKNOWN);
    bl_error ignored;
    char *text = bl_store_load(directory, id, &ignored);
    json_t *report = text ? bl_json_parse(text, &ignored) : NULL;
    bl_report_state(report, &state, &ignored);
    json_decref(report);
    free(text);
    return state;
}

void bl_store_remove(const char *directory, const char *id)
{
    unlink(path_of(directory, id, "json").text);
    unlink(path_of(directory, id, "matrices").text);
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
