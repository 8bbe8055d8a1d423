#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "session/remote.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const bl_flag flags[] = {
    {.name = "bind",
     .value = "HOST:PORT",
     .help = "a loopback address for the channel daemon (default 127.0.0.1:7700); port 0 finds "
             "free ports"},
    {.name = "state",
     .value = "DIR",
     .help = "keep a checkpoint of each run here, and resume those that are there"},
    {.name = "receivers", .value = "N", .help = "how many receivers (default 1)"},
    {.name = "threads", .value = "N", .help = "threads of each daemon (default: all cores)"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

enum { CHANNEL, TRANSMITTER, FIRST_RECEIVER, MOST_RECEIVERS = 64 };

typedef struct {
    const bl_settings *settings;
    char address[300];
    int count;
    pid_t children[FIRST_RECEIVER + MOST_RECEIVERS]; /* 0 if not running */
} family;

static const char *program_of(int child)
{
    return child == CHANNEL       ? "beamlink-channel"
           : child == TRANSMITTER ? "beamlink-tx"
                                  : "beamlink-rx";
}

/* The daemons lie beside this program. */
static _Noreturn void become(const family *f, int child)
{
    char path[PATH_MAX + 32] = "";
    const char *argv[8] = {program_of(child), child == CHANNEL ? "--bind" : "--connect",
                           f->address},
               **end = argv + 3;
    if (bl_settings_find(f->settings, "threads")) {
        *end++ = "--threads";
        *end++ = bl_settings_text(f->settings, "threads");
    }
    if (child == CHANNEL && bl_settings_find(f->settings, "state")) {
        *end++ = "--state";
        *end = bl_settings_text(f->settings, "state");
    }
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (readlink("/proc/self/exe", path, PATH_MAX) > 0)
        snprintf(strrchr(path, '/'), 32, "/%s", argv[0]);
    execv(path, (char **)argv);
    bl_log("cannot start %s: %s", path, strerror(errno));
    _exit(BL_FAILED);
}

/* The channel daemon prints its address once it listens. */
static bool start(family *f, int child)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    const pid_t pid = fork();
    if (pid == 0) {
        dup2(ends[1], STDOUT_FILENO);
        become(f, child);
    }
    close(ends[1]);
    f->children[child] = BL_MAX(pid, 0);
    const ssize_t length = child == CHANNEL ? read(ends[0], f->address, sizeof f->address) : 1;
    if (child == CHANNEL && length > 0)
        f->address[length - 1] = 0;
    close(ends[0]);
    return pid > 0 && length > 0;
}

/* A daemon that was killed is started again. One that gave up has said why. */
static int supervise(family *f)
{
    while (!bl_interrupted) {
        int status, child = 0;
        const pid_t pid = waitpid(-1, &status, WNOHANG);
        while (child < f->count && (pid <= 0 || f->children[child] != pid))
            child++;
        usleep(100000);
        if (child == f->count)
            continue;
        f->children[child] = 0;
        if (bl_interrupted)
            break;
        if (WIFEXITED(status) && WEXITSTATUS(status) != BL_DONE)
            return WEXITSTATUS(status);
        bl_log("%s has ended; starting it again", program_of(child));
        if (!start(f, child) && !f->children[child])
            return BL_FAILED;
    }
    return BL_INTERRUPTED;
}

/* So that whoever reads the address finds the link whole. A daemon that fails says why itself. */
static void await_workers(const family *f)
{
    bl_settings settings = {0};
    bl_remote remote = {0};
    bl_error ignored;
    const bool is_open =
        bl_settings_put(&settings, bl_flag_at(&bl_route_flags, 0), f->address, "", 0, &ignored) &&
        bl_remote_open(&remote, &settings, &ignored);
    size_t attached = 0;
    const double joining_seconds = 5, deadline = bl_now() + joining_seconds;
    while (is_open && attached < (size_t)f->count - 1 && bl_now() < deadline && !bl_interrupted) {
        json_t *status = bl_remote_survey(&remote, &ignored);
        attached = json_array_size(json_object_get(status, "workers"));
        json_decref(status);
        usleep(10000);
    }
    bl_remote_close(&remote);
    bl_settings_free(&settings);
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const char *bind = bl_settings_text(&arguments->settings, "bind");
    family f = {.settings = &arguments->settings, .count = 1};
    if (!bl_settings_int(f.settings, "receivers", 1, MOST_RECEIVERS, &f.count, error))
        return BL_BAD_INPUT;
    f.count += FIRST_RECEIVER;
    snprintf(f.address, sizeof f.address, "%s", bind ? bind : "127.0.0.1");
    unsetenv("BEAMLINK_KEY");
    bl_catch_interrupts();
    int started = 0;
    while (started < f.count && start(&f, started))
        started++;
    if (started == f.count) {
        await_workers(&f);
        printf("%s\n", f.address);
        fflush(stdout);
        bl_log("try `beamlink run --connect %s`; Ctrl-C stops the daemons", f.address);
    }
    const int status = started == f.count || f.children[started] ? supervise(&f) : BL_FAILED;
    for (int child = f.count - 1; child >= 0; child--)
        if (f.children[child] && kill(f.children[child], SIGTERM) == 0)
            while (waitpid(f.children[child], NULL, 0) < 0 && errno == EINTR)
                continue;
    bl_error_set(error, "%s",
                 status == BL_INTERRUPTED ? "" : "the daemons could not be kept running");
    return status;
}

const bl_command bl_up_command = {
    .name = "up",
    .operands = "",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Start the three daemons on this machine, until interrupted",
    .details =
        "It prints the channel daemon's address, and starts again any daemon that is killed.",
    .examples = "  beamlink up --state runs --receivers 2\n",
    .tables = {&table},
    .run = execute};
