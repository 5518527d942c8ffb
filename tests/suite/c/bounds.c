/* Compiles standard input into an array that crosses a page boundary, on a thread with the
 * smallest stack. Prints the result for (3, 0), and fails if anything past 700 bytes changed,
 * or past as many as its argument says. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "compilalinb.h"

static _Alignas(4096) unsigned char pages[3 * 4096];

static void *compile(void *codigo) {
    printf("%d\n", CompilaLinB(stdin, codigo)(3, 0));
    return NULL;
}

int main(int argc, char **argv) {
    size_t start = 2 * 4096 - 5, room = argc > 1 ? strtoul(argv[1], NULL, 10) : 700;
    memset(pages, 0xaa, sizeof pages);
    pthread_attr_t small;
    pthread_t thread;
    if (pthread_attr_init(&small) || pthread_attr_setstacksize(&small, 16384) ||
        pthread_create(&thread, &small, compile, pages + start) || pthread_join(thread, NULL))
        return 2;
    for (size_t at = 0; at < sizeof pages; at++)
        if ((at < start || at >= start + room) && pages[at] != 0xaa)
            return 3;
    return fclose(stdin);
}
