// Where C leaves the order of evaluation open, it is gcc's.
#include <stdio.h>

int g, a[4], i;
int bump(void) { g += 10, a[0] += 10, i++; return 1; }
int told(int n) { printf("%d,", n); return n; }
int through(int *p) { *p += 10; return 1; }
#define SHOW(e) g = a[0] = x = 1, i = 0, printf(#e " = %d\n", e)

int main(void) {
    int x;
    SHOW(g + bump());
    SHOW(g - bump());
    SHOW(-g + bump());
    SHOW(g - -bump());
    SHOW(a[0] + bump());
    SHOW(g += bump());
    SHOW((a[i] = bump(), a[0]));
    SHOW((a[i] = bump() + 1, a[0]));
    SHOW(x + through(&x));
    SHOW(x - through(&x));
    SHOW(told(1) + told(2) * told(3));
    printf("%d %d\n", told(1), told(2));
    struct { int x, y; } s = {.y = told(1), .x = told(2)};
}
