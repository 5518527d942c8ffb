/* Calls the four LinB samples. Link it with their objects. */
#include <stdio.h>

int next(int x);
int diff(int x, int y);
int fact(int n);
int squad(int n);

int main(void) {
    printf("next(41) = %d\n", next(41));
    printf("diff(3, -7) = %d\n", diff(3, -7));
    printf("fact(10) = %d\n", fact(10));
    printf("squad(10) = %d\n", squad(10));
    return 0;
}
