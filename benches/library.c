/* Calls compilaLinB on one file many times, and prints the mean seconds of a call. */
#include <time.h>

#include "compilalinb.h"

int main(int argc, char **argv) {
    enum { CALLS = 2000 };
    unsigned char codigo[1000];
    struct timespec start, end;
    FILE *source = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!source)
        return 2;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int call = 0; call < CALLS; call++) {
        rewind(source);
        compilaLinB(source, codigo);
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%.9f\n", ((end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) * 1e-9) / CALLS);
    return fclose(source);
}
