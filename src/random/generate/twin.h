/* What the C twins of generated programs share: input, output and the run-time checks. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define STOP(...) (printf(__VA_ARGS__), exit(1))

static inline int input(void) {
    int value;
    if (scanf("%d", &value) != 1)
        STOP("the input ended before an integer could be read\n");
    return value;
}

static inline void output(int value) { printf("%d\n", value); }

static inline int inside(int index, int size) {
    if (index < 0 || index >= size)
        STOP("index %d is outside an array of size %d\n", index, size);
    return index;
}

static inline int divisor(int left, int right) {
    if (right == 0)
        STOP("division by zero\n");
    if (left == INT_MIN && right == -1)
        STOP("division overflow: -2147483648 / -1 does not fit in 32 bits\n");
    return right;
}
