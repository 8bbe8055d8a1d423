#include "command.h"
#include "net/keys.h"

static int execute(bl_arguments *arguments, bl_error *error)
{
    static char *const usual[] = {"keys", "client", "tx", "rx"};
    const bool has_names = arguments->operand_count > 1;
    const char *directory = arguments->operand_count ? arguments->operands[0] : usual[0];
    char *const *names = has_names ? arguments->operands : usual;
    for (int i = 1; i < (has_names ? arguments->operand_count : (int)BL_COUNT(usual)); i++) {
        bool is_new;
        if (!bl_keys_make(directory, names[i], &is_new, error))
            return BL_BAD_INPUT;
        printf("%s %s/%s.key\n", is_new ? "made" : "kept", directory, names[i]);
    }
    return BL_DONE;
}

const bl_command bl_keygen_command = {.name = "keygen",
                                      .operands = "[DIR [NAME...]]",
                                      .least_operands = 0,
                                      .most_operands = -1,
                                      .summary =
                                          "Make CURVE keys for a channel daemon and its peers",
                                      .details = "It makes DIR/server.key, and for each name "
                                                 "DIR/NAME.key and DIR/allowed/NAME.pub. Keys that "
                                                 "exist\n"
                                                 "are kept. The defaults are the directory keys, "
                                                 "and the names client, tx and rx. Give DIR to\n"
                                                 "`beamlink-channel --keys`, and each peer its own "
                                                 ".key file. Deleting a .pub file withdraws a "
                                                 "key.",
                                      .examples = "  beamlink keygen keys laptop tx rx\n",
                                      .tables = {NULL},
                                      .run = execute};
