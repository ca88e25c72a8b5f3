// Statements, calls and conversions.
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct pair { int x, y; };
enum colour { RED, GREEN = 5, BLUE };
_Thread_local int mine = 4;

static double total(const char *kinds, ...) {
    va_list list;
    va_start(list, kinds);
    double sum = 0;
    for (; *kinds; kinds++) {
        switch (*kinds) {
        case 'i': sum += va_arg(list, int); break;
        case 'd': sum += va_arg(list, double); break;
        default: sum += va_arg(list, struct pair).y;
        }
    }
    va_end(list);
    return sum;
}

static void say(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}

int old_style(a, b) char b; { return a + b; }
static int counter(void) { static int calls = 10; return calls++; }
static int by_x(const void *a, const void *b) { return ((struct pair *)a)->x - ((struct pair *)b)->x; }
static void goodbye(void) { puts("goodbye"); }

static long row_sum(int n, int m, int table[n][m], int row) {
    long sum = 0;
    for (int i = 0; i < m; i++) sum += table[row][i];
    return sum;
}

int main(void) {
    atexit(goodbye);
    say("%g %s %d\n", total("idp", -1, 2.5f, (struct pair){3, 4}), "said", old_style(1, 300));
    int (*print)(const char *, ...) = printf;
    print("%d %d %d\n", BLUE, ++mine, later(2));

    int turns = 0, copies = 7;
    switch (copies % 3) {
        do {
        case 0: turns++;
        case 2: turns++;
        case 1: turns++;
        } while ((copies -= 3) > 0);
    }
    goto inside;
    for (; turns < 20; turns += 4) {
        int skipped = 1;
    inside:
        skipped = counter();
        if (skipped == 11) continue;
        printf("%d:%d ", turns, skipped);
    }
    printf("%d %d\n", ({ int z = turns; z * 2; }), 0 ?: 3);

    for (int n = 1; n <= 3; n++) {
        int table[n][n + 1];
        for (int i = 0; i < n * (n + 1); i++) table[i / (n + 1)][i % (n + 1)] = i;
        printf("%ld/%zu ", row_sum(n, n + 1, table, n - 1), sizeof table);
    }
    struct pair pairs[] = {{2, 0}, {1, 1}, {2, 2}, {1, 3}, {0, 4}};
    qsort(pairs, 5, sizeof *pairs, by_x);
    for (int i = 0; i < 5; i++) printf("%d", pairs[i].y);

    unsigned long big = -1;
    unsigned char small = 200;
    float third = 1.0f / 3;
    small <<= 1;
    printf("\n%lu %d %d %.9f %g %d %d\n", big / 3, big > 1, small, third, (double)big, 1 << 31, -7 >> 1);
    printf("%d %f %s\n", _Generic(small + 1L, long: 1, default: 0), -third * 0, "a\x41\101\u00e9" "b");
}

int later(int n) { return n * 21; }
