/* inih tells keys from comments and bad lines. It cuts long lines and section names short, joins
 * indented lines, and passes over empty sections. So we give it a line at a time, open sections as
 * they go by, and take each value from our own whole copy of its line. */
#include "input/scenario.h"

#include "base/file.h"
#include "base/text.h"
#include "options/config.h"
#include "options/table.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    bl_scenario *scenario;
    const char *path;
    const bl_flag_table *const *tables;
    char *rest, *line;
    int number;
    bool failed;
    bl_error *error;
} parser;

static bool put(parser *p, const bl_flag *flag, const char *value)
{
    bl_scenario *s = p->scenario;
    char origin[400];
    snprintf(origin, sizeof origin, "%.300s line %d: %s", p->path, p->number, flag->name);
    return bl_settings_put(s->count ? s->sections[s->count - 1] : &s->shared, flag, value, origin,
                           s->count ? BL_SECTION_LAYER : BL_SHARED_LAYER, p->error);
}

/* A comment starts at a ; or a # that follows a space, outside quotes. */
static bool cut_comment(char *value, bl_error *error)
{
    char *c = value + strspn(value, " \t");
    char *closing = *c == '"' || *c == '\'' ? strchr(c + 1, *c) : NULL;
    for (c = closing ? closing : value; *c; c++) {
        if (!strchr(" \t", *c) || (c[1] != ';' && c[1] != '#'))
            continue;
        if (c[1] == ';' && strpbrk(c, "0123456789") && !c[strspn(c, " \t;,.+-[]0123456789")])
            return bl_fail(error,
                           "'%.40s' could be a comment or more values; put commas between "
                           "values, or # before a comment",
                           c + 1);
        *c = 0;
        break;
    }
    return true;
}

static bool open_section(parser *p)
{
    const bl_flag_table *const plan[] = {&bl_plan_flags, NULL};
    bl_scenario *s = p->scenario;
    char *end = strchr(p->line, ']');
    /* The name ends at the first bracket that only a comment follows. */
    while (end && !strchr(";#", end[1 + strspn(end + 1, " \t")]))
        end = strchr(end + 1, ']');
    if (!end)
        return bl_fail(p->error, "a section is [name] alone on its line");
    *end = 0;
    const char *name = bl_text_trim(p->line + 1);
    if (!*name)
        return bl_fail(p->error, "a section needs a name");
    if (s->count == BL_MAX_CURVES || !(s->sections[s->count] = calloc(1, sizeof(bl_settings))))
        return bl_fail(p->error, "a scenario has at most %d %s", BL_MAX_CURVES,
                       s->section_tables ? "sections" : "curves");
    s->count++;
    return put(p, bl_flag_find(plan, "name", "", p->error), name);
}

/* In "mod" = "qpsk" the outer quotes are no pair. */
static bool has_quoted_key(const char *line)
{
    const char *end = line + strcspn(line, "=:");
    while (end > line && strchr(" \t", end[-1]))
        end--;
    return end > line + 1 && (strchr("\"'", end[-1]) || end[-1] & 0x80);
}

static char *next_line(char *buffer, int size, void *context)
{
    parser *p = context;
    if (p->failed || !p->rest)
        return NULL;
    p->line = bl_text_trim_spaces(strsep(&p->rest, "\n"));
    if (!has_quoted_key(p->line))
        p->line = bl_text_trim(p->line);
    p->number++;
    if (*p->line == '[')
        p->failed = !open_section(p);
    snprintf(buffer, (size_t)size, "%.*s\n", size / 2, *p->line == '[' ? "" : p->line);
    return buffer;
}

static bool take_key(parser *p, const char *typed)
{
    const bl_flag_table *const curve[] = {&bl_link_flags, &bl_plan_flags, &bl_sweep_flags, NULL};
    const bl_scenario *s = p->scenario;
    char key[80], *value = p->line + strcspn(p->line, "=:");
    if (!*value++) /* inih took the line to continue the one before */
        return bl_fail(p->error, "expected key = value");
    snprintf(key, sizeof key, "%s", typed);
    bl_text_to_ascii(key);
    const bl_flag *flag = bl_flag_find(p->tables, bl_text_trim(key), "", p->error);
    if (!flag || !cut_comment(value, p->error))
        return false;
    if (s->count &&
        !bl_flag_find(s->section_tables ? s->section_tables : curve, flag->name, "", p->error))
        return bl_fail(p->error, "%s is for the whole run, so it goes before the first section",
                       flag->name);
    const bl_setting *earlier =
        bl_settings_find(s->count ? s->sections[s->count - 1] : &s->shared, flag->name);
    if (earlier && !flag->repeats)
        return bl_fail(p->error, "%s is set twice; see %s", flag->name, earlier->origin);
    return put(p, flag, bl_text_trim(value));
}

static int on_key(void *context, const char *section, const char *name, const char *value)
{
    (void)section, (void)value;
    parser *p = context;
    p->failed = !take_key(p, name);
    return 1;
}

bool bl_scenario_parse(bl_scenario *scenario, const char *text, const char *path,
                       const bl_flag_table *const *tables, bl_error *error)
{
    char *copy = strdup(text);
    parser p = {.scenario = scenario, .path = path, .tables = tables, .rest = copy, .error = error};
    const int bad_line = copy ? ini_parse_stream(next_line, &p, on_key, &p) : -1;
    free(copy);
    if (bad_line)
        return bl_fail(error, "%s line %d: expected key = value, a [section] or a comment", path,
                       bad_line);
    if (p.failed)
        return bl_fail_in(error, "%s line %d", path, p.number);
    return scenario->count || scenario->shared.count || bl_fail(error, "%s has no settings", path);
}

bool bl_scenario_load(bl_scenario *scenario, const char *path, const bl_flag_table *const *tables,
                      bl_error *error)
{
    char *text = bl_file_read_text(path, error);
    const bool ok = text && bl_scenario_parse(scenario, text, path, tables, error);
    free(text);
    return ok;
}

void bl_scenario_free(bl_scenario *scenario)
{
    bl_settings_free(&scenario->shared);
    while (scenario->count) {
        bl_settings_free(scenario->sections[--scenario->count]);
        free(scenario->sections[scenario->count]);
    }
}
