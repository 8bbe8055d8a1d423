#include "options/arguments.h"

#include "base/text.h"
#include "options/values.h"

#include <string.h>

/* A value that may be left out is a bare word, which tells it from a flag and from a file's name.
 */
static bool is_bare_word(const char *word)
{
    return word && *word != '-' && !strpbrk(word, "./");
}

static bool is_left_out(const bl_flag *flag, const char *next)
{
    return !flag->value || (*flag->value == '[' && !is_bare_word(next));
}

/* Takes --help or -h, and its topic if it has one. Returns false for any other word. */
static bool take_help(bl_arguments *arguments, int argc, char **argv, int *at)
{
    const char *word = argv[*at];
    if (strncmp(word, "--help=", strlen("--help=")) == 0)
        arguments->help_topic = word + strlen("--help=");
    else if (strcmp(word, "--help") != 0 && strcmp(word, "-h") != 0)
        return false;
    else if (*at + 1 < argc && is_bare_word(argv[*at + 1]))
        arguments->help_topic = argv[++*at];
    return true;
}

static bool take_flag(bl_arguments *arguments, int argc, char **argv, int *at,
                      const bl_flag_table *const *tables, bl_error *error)
{
    const char *word = argv[*at], *value = strchr(word, '=');
    char name[80];
    word += strspn(word, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const bl_flag *flag = bl_flag_find(tables, name, "--", error);
    if (!flag)
        return false;
    if (value)
        value++;
    else if (is_left_out(flag, *at + 1 < argc ? argv[*at + 1] : NULL))
        value = "true";
    else if (*at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0)
        value = argv[++*at];
    else
        return bl_fail(error, "--%s needs a value: %s", flag->name, flag->value);
    const bool lacks_equals = flag->value && strchr(flag->value, '=') && !strpbrk(value, "= ");
    if (lacks_equals && *at + 1 < argc && strpbrk(argv[*at + 1], ",:;") &&
        strncmp(argv[*at + 1], "--", 2) != 0)
        return bl_fail(error, "--%s takes %s, so write --%s %.40s=%.100s", flag->name, flag->value,
                       flag->name, value, argv[*at + 1]);
    snprintf(name, sizeof name, "--%s", flag->name);
    return bl_settings_put(&arguments->settings, flag, value, name, BL_FLAG_LAYER, error);
}

bool bl_arguments_parse(bl_arguments *arguments, int argc, char **argv,
                        const bl_flag_table *const *tables, bl_error *error)
{
    *arguments = (bl_arguments){.operands = argv};
    bool only_operands = false;
    for (int at = 0; at < argc; at++) {
        const char *word = argv[at];
        if (only_operands || word[0] != '-' || !word[1])
            argv[arguments->operand_count++] = argv[at];
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (take_help(arguments, argc, argv, &at))
            arguments->wants_help = true;
        else if (strcmp(word, "--version") == 0)
            arguments->wants_version = true;
        else if (!take_flag(arguments, argc, argv, &at, tables, error))
            return false;
    }
    return true;
}

void bl_flag_print(FILE *out, const bl_flag *flag)
{
    enum { INDENT = 28, WIDTH = 100 - INDENT };
    int column = fprintf(out, "  --%s %s", flag->name, flag->value ? flag->value : "");
    for (const char *rest = flag->help; *rest; column = 0) {
        int length = (int)strlen(rest);
        if (length > WIDTH)
            length = (int)((const char *)memrchr(rest, ' ', WIDTH + 1) - rest);
        fprintf(out, "%*s%.*s\n", BL_MAX(INDENT - column, 2), "", length, rest);
        rest += length + (rest[length] == ' ');
    }
}

void bl_flags_print(FILE *out, const bl_flag_table *const *tables)
{
    for (; *tables; tables++) {
        if ((*tables)->title)
            fprintf(out, "\n%s:\n", (*tables)->title);
        for (size_t i = 0; i < (*tables)->count; i++)
            if (bl_flag_at(*tables, i)->help && bl_flag_at(*tables, i)->topic == BL_NO_TOPIC)
                bl_flag_print(out, bl_flag_at(*tables, i));
    }
}

bool bl_settings_switch(const bl_settings *settings, const char *name, bool *value, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    return !setting || bl_parse_switch(setting->value, value, error) ||
           bl_setting_blame(setting, error);
}

bool bl_settings_int(const bl_settings *settings, const char *name, int least, int most, int *value,
                     bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    uint64_t count = (uint64_t)*value;
    if (setting && !bl_parse_count(setting->value, (uint64_t)least, (uint64_t)most, &count, error))
        return bl_setting_blame(setting, error);
    *value = (int)count;
    return true;
}

bool bl_settings_real(const bl_settings *settings, const char *name, const char *unit, double least,
                      double most, double *value, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    char text[80];
    snprintf(text, sizeof text, "%s", setting ? setting->value : "");
    bl_text_to_ascii(text);
    return !setting || bl_parse_real(bl_text_trim(text), unit, least, most, value, error) ||
           bl_setting_blame(setting, error);
}

bool bl_settings_choice(const bl_settings *settings, const char *name, const char *const *choices,
                        int *value, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    return !setting || bl_parse_choice(setting->value, choices, value, error) ||
           bl_setting_blame(setting, error);
}
