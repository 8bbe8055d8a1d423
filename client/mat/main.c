/* beamlink-mat, which arrays/mat_file.c starts */
#include "mat/formats.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static void limit_resources(void)
{
    enum { MOST_SECONDS = 30 };
    setrlimit(RLIMIT_CORE, &(struct rlimit){.rlim_cur = 0, .rlim_max = 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){.rlim_cur = MOST_SECONDS, .rlim_max = MOST_SECONDS});
#ifndef BL_SANITIZED
    setrlimit(RLIMIT_AS,
              &(struct rlimit){.rlim_cur = (rlim_t)1 << 30, .rlim_max = (rlim_t)1 << 30});
#endif
}

int main(int argc, char **argv)
{
    bl_mat_answer answer = {0};
    bl_array *array = &answer.header;
    if (argc >= 4 && strcmp(argv[1], "read") == 0) {
        bl_array_choice choice = {.wanted = argv[4], .most_values = strtoull(argv[3], NULL, 10)};
        limit_resources();
        answer.ok = bl_mat_read(array, argv[2], &choice, &answer.error);
    } else if (argc == 2 && strcmp(argv[1], "write") == 0) {
        json_t *set = json_loadf(stdin, 0, NULL);
        answer.ok = bl_mat_write(array, set, &answer.error);
        json_decref(set);
    } else {
        fputs("beamlink starts this program to read and write MATLAB's files.\n", stderr);
        return 2;
    }
    fwrite(&answer, sizeof answer, 1, stdout);
    if (answer.ok)
        fwrite(array->data, bl_array_value_size(array), array->count, stdout);
    free(array->storage);
    return fflush(stdout) != 0;
}
