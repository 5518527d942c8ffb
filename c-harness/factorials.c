/* Prints factorials. Link it with the object of samples/fact.linb. */
#include <stdio.h>

int fact(int n);

int main(void) {
    for (int n = 0; n <= 10; n++)
        printf("%d! = %d\n", n, fact(n));
    return 0;
}
