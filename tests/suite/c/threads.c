/* Uses the safe functions from several threads, and checks what the header promises. */
#include <assert.h>
#include <pthread.h>
#include <string.h>

#include "compilalinb.h"

static void *work(void *number) {
    for (int round = 0; round < 50; round++) {
        char source[64], error[8] = "stale";
        int constant = *(int *)number * 1000 + round;
        int length = sprintf(source, "v1 <= p1 * p2\nv1 <= v1 + $%d and not this", constant) - 13;
        linbc_function *function = linbc_compile(source, length, error, sizeof error);
        assert(function != NULL && error[0] == 0 && linbc_code(function)(6, 7) == 42 + constant);
        linbc_free(function);
        assert(linbc_compile("v9", 2, error, sizeof error) == NULL && strlen(error) == 7);
    }
    return NULL;
}

static int has_writable_code(void) {
    char line[512];
    int found = 0;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps))
        found |= strstr(line, " rwx") != NULL;
    fclose(maps);
    return found;
}

int main(void) {
    pthread_t threads[4];
    int numbers[] = {1, 2, 3, 4};
    for (int at = 0; at < 4; at++)
        assert(pthread_create(&threads[at], NULL, work, &numbers[at]) == 0);
    for (int at = 0; at < 4; at++)
        pthread_join(threads[at], NULL);

    linbc_function *function = linbc_compile("ret", 3, NULL, 0);
    assert(function != NULL && !has_writable_code());
    linbc_free(function);
    assert(linbc_compile(NULL, 0, NULL, 0) == NULL && linbc_compile("", 0, NULL, 0) == NULL);
    linbc_free(NULL);
    return 0;
}
