// Copies within one buffer that glibc gets right, and qsort's order among equal items.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job { char tag; int key; const char *name; };

int by_key(const void *a, const void *b) {
    const struct job *left = a, *right = b;
    printf("%c%c ", left->tag, right->tag);
    return left->key - right->key;
}

int main(void) {
    char b[40] = "";
    for (int i = 0; i < 3; i++) sprintf(b, "%s%d,", b, i);
    sprintf(b, "%-8.4s|", b);
    puts(b);
    strcpy(b + 10, b);
    snprintf(b, 10, "<%s>", b + 10);
    memcpy(b, b, 5);
    memcpy(b + 3, b, 3);
    strncpy(b + 2, b, 2);
    puts(b);
    printf("%d\n", snprintf(b, 0, "%s", b));

    struct job jobs[11];
    for (int i = 0; i < 11; i++) jobs[i] = (struct job){'a' + i, i * 7 % 4, "0123456789x" + i};
    qsort(jobs, 11, sizeof *jobs, by_key);
    for (int i = 0; i < 11; i++) printf("\n%c %d %s", jobs[i].tag, jobs[i].key, jobs[i].name);
    puts("");
}
