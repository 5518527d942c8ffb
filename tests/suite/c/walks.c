/* Hands BPL functions a pointer into the middle of an array, and compares each with its twin. */
#include <stdio.h>

enum { HALF = 64 };

int f1(int *links, int at, int steps), f2(int *items, int from, int to);
int f3(int *items, int from, int to), f4(int *items, int at, int turns);
int f5(int *links, int at, int steps);

/* BPL takes this for an `int`, whose register has an upper half that may hold anything. */
long f9(int x) { return 0x7700000000 | (x & 7); }

static unsigned chase(const int *links, int at, int steps) {
    unsigned sum = 0;
    for (; steps > 0; steps--) sum += (unsigned)(at = links[at]);
    return sum;
}

static unsigned sum_between(const int *items, int from, int to, int step) {
    unsigned sum = 0;
    for (; from < to; from += step) sum += (unsigned)items[from] * 5 - (unsigned)items[from + 1];
    return sum;
}

static unsigned wrap_round(const int *items, int at, int turns) {
    unsigned sum = 0;
    for (; turns > 0; turns--, at = (int)((unsigned)at + (1 << 20)))
        if (-HALF < at && at < HALF) sum += (unsigned)items[at];
    return sum;
}

static unsigned chase_with_calls(const int *links, int at, int steps) {
    unsigned sum = 0;
    for (; steps > 0; steps--) at = links[at], sum += (at & 7) == 3 ? 100u : (unsigned)at;
    return sum;
}

int main(void) {
    int all[2 * HALF + 1], *middle = all + HALF, same = 0;
    for (int i = -HALF; i <= HALF; i++) middle[i] = (i * 37 + 11) % HALF;
    for (int at = -HALF + 1; at < HALF; at++) {
        same += (unsigned)f1(middle, at, 50) == chase(middle, at, 50);
        same += (unsigned)f2(middle, at, HALF) == sum_between(middle, at, HALF, 1);
        same += (unsigned)f3(middle, at, HALF) == sum_between(middle, at, HALF, 3);
        same += (unsigned)f4(middle, at, 9000) == wrap_round(middle, at, 9000);
        same += (unsigned)f5(middle, at, 50) == chase_with_calls(middle, at, 50);
    }
    printf("%d\n", same);
}
