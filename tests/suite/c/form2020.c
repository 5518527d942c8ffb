/* The 2020 driver, on standard input. It relies on the header for <stdio.h>. */
#include "compilalinb.h"

int main(void) {
    funcp first = CompilaLinB(stdin);
    rewind(stdin);
    funcp second = CompilaLinB(stdin);
    printf("%d\n", first(4));
    LiberaFuncao((void *)first);
    LiberaFuncao(NULL);
    printf("%d\n", second(5));
    LiberaFuncao(second);
    return 0;
}
