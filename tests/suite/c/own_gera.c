/* A student who has written `gera`, and takes the rest from the library. */
#include "gera.h"
#include "peqcomp.h"

static int seven(void) { return 7; }

funcp gera(FILE *f, unsigned char codigo[]) { return f && codigo ? (funcp)seven : NULL; }

int main(void) {
    unsigned char code[100];
    printf("%d\n", gera(stdin, code)());
    printf("%d\n", peqcomp(stdin, code)(3, 9));
    return 0;
}
