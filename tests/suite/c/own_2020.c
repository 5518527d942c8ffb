/* A driver of the 2020 course, with the prototypes of its own header. */
#include <stdio.h>

typedef int (*funcp)(int);
funcp CompilaLinB(FILE *f);
void LiberaFuncao(void *p);

int main(void) {
    funcp function = CompilaLinB(stdin);
    printf("%d\n", function(5));
    LiberaFuncao((void *)function);
    return 0;
}
