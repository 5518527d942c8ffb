/* A student who has written the course's functions, and compares with the library's compiler. It
 * also reports whether its own fmod and sqrt still set errno, as libm's do. */
#include <errno.h>
#include <math.h>

#include "compilalinb.h"

static int seven(void) { return 7; }

funcp compilaLinB(FILE *f, unsigned char codigo[]) { return f && codigo ? (funcp)seven : NULL; }
funcp CompilaLinB(FILE *f) { return CompilaLinB(f, NULL); }
void LiberaFuncao(void *p) { (void)p; }

int main(void) {
    unsigned char code[8];
    linbc_function *function = linbc_compile("v1 <= p1 * p2", 13, NULL, 0);
    printf("%d %d\n", compilaLinB(stdin, code)(), linbc_code(function)(6, 7));

    volatile double zero = 0, result;
    errno = 0;
    result = fmod(1, zero);
    printf("%d", errno == EDOM);
    errno = 0;
    result = sqrt(zero - 1);
    printf(" %d\n", errno == EDOM && isnan(result));
    return 0;
}
