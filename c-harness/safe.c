/* Compiles LinB from memory with the functions for new programs. */
#include <string.h>

#include "compilalinb.h"

static void show(const char *source) {
    char error[1024];
    linbc_function *function = linbc_compile(source, strlen(source), error, sizeof error);
    if (function == NULL) {
        printf("%s", error);
        return;
    }
    printf("f(6, 7) = %d\n", linbc_code(function)(6, 7));
    linbc_free(function);
}

int main(void) {
    show("v1 <= p1 * p2\nret\n");
    show("v1 <= p1 * p3\nret\n");
    return 0;
}
