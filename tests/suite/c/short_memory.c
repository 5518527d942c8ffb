/* Compiles programs of several sizes with ever more room. Each call must work or say that memory is
 * short, and print nothing. */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "compilalinb.h"

static size_t mapped_bytes(void) {
    size_t pages;
    FILE *status = fopen("/proc/self/statm", "r");
    if (!status || fscanf(status, "%zu", &pages) != 1 || fclose(status))
        exit(2);
    return pages * 4096;
}

static int works_within(size_t room, const char *source) {
    char error[100];
    struct rlimit before, tight;
    getrlimit(RLIMIT_AS, &before);
    tight = (struct rlimit){mapped_bytes() + room, before.rlim_max};
    setrlimit(RLIMIT_AS, &tight);
    linbc_function *function = linbc_compile(source, strlen(source), error, sizeof error);
    setrlimit(RLIMIT_AS, &before);
    if (function ? linbc_code(function)(0, 0) != 0 : !strstr(error, "memory"))
        exit(3);
    linbc_free(function);
    return function != NULL;
}

int main(void) {
    static char source[1 << 20];
    for (int count = 1; count <= 27000; count *= 30) {
        char *end = source;
        for (int n = 0; n < count; n++)
            end += sprintf(end, "v%d<=v1*p1\nif p2 %d\n", n % 4 + 1, n * 7919 % (2 * count) + 1);
        size_t room = 0;
        while (!works_within(room, source))
            room += room / 16 + 4096;
        if (room == 0)
            return 4;
    }
    return 0;
}
