#include "base/log.h"

#include "base/text.h"

#include <errno.h>
#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

double bl_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double bl_stall_since(double *last_call)
{
    const double now = bl_now(), gap = *last_call > 0 ? now - *last_call : 0;
    *last_call = now;
    const double longest_usual_gap = 0.75; /* half as long again as the slowest loop takes */
    return gap > longest_usual_gap ? gap : 0;
}

static _Thread_local struct {
    void (*take)(const char *line, void *context);
    void *context;
    json_t *given; /* the lines of bl_log_once, as keys */
} destination;

void bl_log_redirect(void (*take)(const char *line, void *context), void *context)
{
    json_decref(destination.given);
    destination.take = take;
    destination.context = context;
    destination.given = NULL;
}

static void write_line(const char *format, va_list arguments)
{
    char line[1024];
    vsnprintf(line, sizeof line, format, arguments);
    bl_text_make_printable(line);
    if (destination.take)
        destination.take(line, destination.context);
    else
        fprintf(stderr, "%s: %s\n", program_invocation_short_name, line);
}

void bl_log(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(format, arguments);
    va_end(arguments);
}

void bl_log_once(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (!destination.given)
        destination.given = json_object();
    if (!json_object_get(destination.given, line))
        bl_log("%s", line);
    json_object_set_new_nocheck(destination.given, line, json_true());
}

void bl_log_sparingly(const char *format, ...)
{
    enum { BURST = 50 };
    const double line_seconds = 0.5; /* that each line spends, once a burst is used up */
    static double spent_until;
    static unsigned long skipped;
    const double now = bl_now();
    if (spent_until > now + BURST * line_seconds) {
        skipped++;
        return;
    }
    spent_until = BL_MAX(spent_until, now) + line_seconds;
    if (skipped)
        bl_log("left out %lu more lines like these", skipped);
    skipped = 0;
    va_list arguments;
    va_start(arguments, format);
    write_line(format, arguments);
    va_end(arguments);
}
