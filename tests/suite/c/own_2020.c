/* A driver of the 2020 course, with the prototypes of its own header. At the call, the register for
 * a second argument still points to `name`. */
#include <stdio.h>
#include <string.h>

typedef int (*funcp)(int);
funcp CompilaLinB(FILE *f);
void LiberaFuncao(void *p);

static funcp compile(FILE *f, char *name) {
    (void)name;
    return CompilaLinB(f);
}

int main(void) {
    char name[700] = "intact";
    funcp function = compile(stdin, name);
    printf("%d %s\n", function(5), name);
    LiberaFuncao((void *)function);
    return 0;
}
