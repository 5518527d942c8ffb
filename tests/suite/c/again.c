/* Compiles an LBS program with calls into one array many times, and into another once. Then it
 * forgets to rewind. */
#include "gera_codigo.h"

static long executable_pages(void) {
    FILE *maps = fopen("/proc/self/maps", "r");
    unsigned long start, end, pages = 0;
    char access[5];
    while (fscanf(maps, "%lx-%lx %4s%*[^\n]", &start, &end, access) == 3)
        if (access[2] == 'x') pages += (end - start) / 4096;
    fclose(maps);
    return (long)pages;
}

int main(int count, char **words) {
    static unsigned char once[300], often[300];
    FILE *f = fopen(words[count - 1], "r");
    funcp first, last;
    gera_codigo(f, once, &first);
    long before = 0;
    for (int round = 0; round < 50; round++) {
        rewind(f);
        gera_codigo(f, often, &last);
        if (round == 0) before = executable_pages();
    }
    printf("%d %d, and %ld more pages of code\n", first(10), last(10), executable_pages() - before);
    gera_codigo(f, often, &last);
    return last != NULL;
}
