/* Calls LinB, BPL and LPIS from C. The Makefile beside it makes the headers and the objects. */
#include <stdio.h>

#include "fact.h"
#include "gcd.h"
#include "scale.h"

int main(void) {
    int items[] = {1, 2, 3};
    printf("fact(5) = %d\n", fact(5));
    printf("f1(4, {1, 2, 3}) = %d\n", f1(4, items));
    printf("gcd(84, 36) = %d\n", gcd(84, 36));
    return 0;
}
