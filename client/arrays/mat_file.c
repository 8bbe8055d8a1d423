#include "arrays/mat_file.h"

#include "base/file.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static const char PROGRAM[] = "beamlink-mat";

bool bl_mat_has_magic(const char *bytes, size_t size)
{
    const char *byte_order = bytes + BL_MAT_HEADER - 2;
    return size >= BL_MAT_HEADER && memcmp(bytes, "MATLAB", 6) == 0 &&
           (memcmp(byte_order, "IM", 2) == 0 || memcmp(byte_order, "MI", 2) == 0);
}

/* It lies beside the program, or the Python package's library, that holds this code. A bare name is
 * no fallback, since that would start whatever the current directory has under it. */
static bool locate(char path[PATH_MAX], bl_error *error)
{
    Dl_info library = {0};
    dladdr(PROGRAM, &library);
    const bool is_library = library.dli_fname && strstr(basename(library.dli_fname), ".so");
    const char *holder = is_library ? library.dli_fname : "/proc/self/exe";
    char *own = realpath(holder, NULL);
    if (!own)
        return bl_fail(error, "cannot find %s beside %s: %s", PROGRAM, holder, strerror(errno));
    snprintf(path, PATH_MAX, "%.*s%s", (int)(basename(own) - own), own, PROGRAM);
    free(own);
    return true;
}

/* In a process group of its own, so that Ctrl-C cannot cut a checkpoint short. */
static bool start(pid_t *child, char **arguments, int input, int output, bl_error *error)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    posix_spawn_file_actions_init(&actions);
    if (input >= 0)
        posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    const int cause = posix_spawn(child, arguments[0], &actions, &attributes, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return !cause || bl_fail(error, "cannot start %s: %s", arguments[0], strerror(cause));
}

static bool read_fully(int descriptor, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t got = read(descriptor, (char *)bytes + done, size - done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool receive(int descriptor, bl_array *array, bl_error *error)
{
    bl_mat_answer answer;
    if (read_fully(descriptor, &answer, sizeof answer)) {
        if (!answer.ok)
            return bl_fail(error, "%s", answer.error.text);
        const size_t size = answer.header.count * bl_array_value_size(&answer.header);
        *array = answer.header;
        if (!(array->data = array->storage = calloc(size + 1, 1)))
            return bl_fail(error, "out of memory");
        if (read_fully(descriptor, array->storage, size))
            return true;
    }
    return bl_fail(error,
                   "%s gave up: the .mat file is damaged, or has a cell or a struct that is "
                   "too large to list, or libmatio is not installed",
                   PROGRAM);
}

static bool converse(char **arguments, int input, bl_array *array, bl_error *error)
{
    char program[PATH_MAX];
    int ends[2];
    pid_t child;
    if (!locate(program, error))
        return false;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return bl_fail(error, "cannot make a pipe: %s", strerror(errno));
    arguments[0] = program;
    const bool has_started = start(&child, arguments, input, ends[1], error);
    arguments[0] = NULL;
    close(ends[1]);
    const bool ok = has_started && receive(ends[0], array, error);
    close(ends[0]);
    while (has_started && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    return ok;
}

bool bl_mat_load(bl_array *array, const char *path, const bl_array_choice *choice, bl_error *error)
{
    char most[24], *file = realpath(path, NULL);
    snprintf(most, sizeof most, "%zu", choice->most_values);
    char *arguments[] = {NULL, "read", file ? file : (char *)path, most, (char *)choice->wanted,
                         NULL};
    const bool ok = converse(arguments, -1, array, error);
    free(file);
    return ok;
}

bool bl_mat_save(json_t *set, const char *path, bl_error *error)
{
    char *arguments[] = {NULL, "write", NULL};
    const int input = memfd_create("curves", MFD_CLOEXEC);
    char *text = json_dumps(set, JSON_COMPACT);
    bl_array file = {0};
    bool ok =
        (text && input >= 0 && pwrite(input, text, strlen(text), 0) == (ssize_t)strlen(text)) ||
        bl_fail(error, "cannot write %s: %s", path, strerror(errno));
    ok = ok &&
         (converse(arguments, input, &file, error) || bl_fail_in(error, "cannot write %s", path)) &&
         bl_file_replace(path, file.data, file.count, 0666, error);
    free(file.storage);
    free(text);
    close(input);
    return ok;
}
