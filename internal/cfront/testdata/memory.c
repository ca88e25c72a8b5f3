// Layouts, punning, copies and the heap.
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct flags { unsigned a : 3; int : 2; int b : 7; unsigned : 0; unsigned long c : 40; _Bool d : 1; };
struct flags global_flags = {5, -20, 1ul << 39, 1};
struct __attribute__((packed)) tight { char c; int i; };
union word { uint32_t whole; uint8_t bytes[4]; float real; struct { uint16_t low, high; }; };
struct text { int length; char letters[]; };
struct large { char name[20]; double weights[3]; struct large *self; } shared_large = {"first", {1, 2}, &shared_large};
int grid[2][3] = {1, 2, 3, [1][2] = 9}, *corner = &grid[1][2];
const int squares[] = {0, 1, 4, 9};

static void *allocate(size_t size) { return malloc(size); }

static struct large renamed(struct large from) {
    from.name[0] = 'F';
    return from;
}

int main(void) {
    struct flags f = {0};
    f.a = 9;
    f.b -= 65;
    f.c = -1;
    printf("%zu %u %d %lx %d\n", sizeof f, f.a, f.b, (unsigned long)f.c, f.a - 2 < 0);
    printf("%d %d %lx %d\n", global_flags.a, global_flags.b, (unsigned long)global_flags.c, global_flags.d);
    printf("%zu %zu\n", sizeof(struct tight), offsetof(struct large, self));

    union word w = {.real = 1.5f};
    w.bytes[0] = 7;
    printf("%x %x %x\n", w.whole, w.low, w.high);
    double one = 1;
    long bits;
    memcpy(&bits, &one, sizeof bits);
    ((unsigned char *)&bits)[1] = 0xab;
    printf("%lx %d\n", bits, ((short *)&bits)[0]);

    struct text *t = malloc(sizeof *t + 6);
    t->length = sprintf(t->letters, "%s", "hello");
    struct large *copy = allocate(sizeof *copy);
    *copy = renamed(shared_large);
    printf("%d %s %s %s %g\n", t->length, t->letters, copy->name, copy->self->name, renamed(*copy).weights[1]);

    int *numbers = calloc(2, sizeof *numbers);
    for (int n = 2; n < 200; n++) {
        numbers = realloc(numbers, (n + 1) * sizeof *numbers);
        numbers[n] = numbers[n - 1] + n;
    }
    memmove(numbers + 1, numbers, 3 * sizeof *numbers);
    printf("%d %d %d %td %d\n", numbers[3], numbers[199], *corner, corner - &grid[0][0], squares[grid[0][2]]);

    // Far more than the heap holds at once.
    for (int round = 0; round < 20; round++) free(calloc(1000000, sizeof(long)));
}
