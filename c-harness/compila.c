/* The course's driver: compiles a LinB file with compilaLinB, and calls it on the arguments. */
#include <stdlib.h>

#include "compilalinb.h"

int main(int argc, char *argv[]) {
    unsigned char codigo[1000];
    if (argc < 2 || argc > 4) {
        fprintf(stderr, "usage: %s FILE [P1 [P2]]\n", argv[0]);
        return 2;
    }
    FILE *f = fopen(argv[1], "r");
    if (f == NULL) {
        perror(argv[1]);
        return 1;
    }
    funcp function = compilaLinB(f, codigo);
    fclose(f);

    if (argc == 2)
        printf("%d\n", function());
    else if (argc == 3)
        printf("%d\n", function(atoi(argv[2])));
    else
        printf("%d\n", function(atoi(argv[2]), atoi(argv[3])));
    return 0;
}
