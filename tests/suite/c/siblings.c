/* A driver in the courses' style, for each of LinB's siblings: siblings LANGUAGE FILE P1 P2 P3.
 * It compiles into an array on the stack and into one from malloc, each of the smallest size. */
#include <stdlib.h>
#include <string.h>

#include "gera.h"
#include "geracodigo.h"
#include "peqcomp.h"

#include "gera_codigo.h"

enum { FENCE = 64, MARK = 0x5a };

static void try_array(char **words, unsigned char *code, size_t room) {
    FILE *f = fopen(words[2], "r");
    funcp function = (funcp)code;
    memset(code, MARK, room + FENCE);
    if (!strcmp(words[1], "lbs")) gera_codigo(f, code, &function);
    if (!strcmp(words[1], "simples")) function = gera(f, code);
    if (!strcmp(words[1], "sbas")) function = peqcomp(f, code);
    if (!strcmp(words[1], "sb")) function = geraCodigo(f, code);
    if (function == NULL) exit(3);
    if (fclose(f) != 0 || (unsigned char *)function != code) exit(4);
    for (size_t at = room; at < room + FENCE; at++)
        if (code[at] != MARK) exit(5);
    printf("%d\n", function(atoi(words[3]), atoi(words[4]), atoi(words[5])));
}

int main(int count, char **words) {
    if (count != 6) return 2;
    size_t room = strcmp(words[1], "lbs") ? 100 : 300;
    unsigned char on_stack[300 + FENCE];
    try_array(words, on_stack, room);
    try_array(words, malloc(room + FENCE), room);
    return 0;
}
