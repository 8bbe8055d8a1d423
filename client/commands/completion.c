#include "command.h"
#include "help.h"
#include "modem/constellation.h"
#include "options/table.h"

#include <string.h>

/* Offers a choice's values after its flag. */
static void print_choices(const char *flag, const char *const *choices)
{
    printf("    --%s) words='", flag);
    for (; *choices; choices++)
        printf("%s ", *choices);
    printf("' ;;\n");
}

static void print_flags(const bl_command *command)
{
    printf("        %s) words='--help", command->name);
    for (const bl_flag_table *const *table = command->tables; *table; table++)
        for (size_t i = 0; i < (*table)->count; i++)
            if (bl_flag_at(*table, i)->help)
                printf(" --%s", bl_flag_at(*table, i)->name);
    printf("' ;;\n");
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    static const char *const formats[] = {"table", "csv", "json", NULL};
    bl_error_set(error, "there is completion for bash only");
    if (arguments->operand_count && strcmp(arguments->operands[0], "bash") != 0)
        return BL_BAD_INPUT;
    printf("_beamlink() {\n    local current=${COMP_WORDS[COMP_CWORD]} words=\n    ((COMP_CWORD == "
           "1)) && words='--help --version");
    for (const bl_command *const *command = bl_commands; *command; command++)
        printf(" %s", (*command)->name);
    printf("'\n    case ${COMP_WORDS[COMP_CWORD - 1]} in\n");
    print_choices("mod", bl_modulation_names);
    print_choices("format", formats);
    const char *topics[BL_TOPICS + 2] = {"all"};
    for (bl_help_topic topic = 0; topic < BL_TOPICS; topic++)
        topics[1 + topic] = bl_help_topic_name(topic);
    print_choices("help", topics);
    for (size_t i = 0; i < bl_link_flags.count; i++) {
        const bl_option *option = (const bl_option *)bl_flag_at(&bl_link_flags, i);
        if (option->choices)
            print_choices(option->flag.name, option->choices);
    }
    printf("    *) [[ $current == -* ]] && case ${COMP_WORDS[1]} in\n");
    for (const bl_command *const *command = bl_commands; *command; command++)
        print_flags(*command);
    printf("        esac ;;\n    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- "
           "\"$current\")\n}\n"
           "complete -o default -F _beamlink beamlink\n");
    return BL_DONE;
}

const bl_command bl_completion_command = {.name = "completion",
                                          .operands = "[bash]",
                                          .least_operands = 0,
                                          .most_operands = 1,
                                          .summary = "Print the bash completion script",
                                          .details = "The package installs it for you.",
                                          .examples = "  source <(beamlink completion)\n",
                                          .tables = {NULL},
                                          .run = execute};
