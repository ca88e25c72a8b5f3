#include <stdlib.h>
#include <string.h>

typedef int (*order)(const void *, const void *);

/* A merge sort, as glibc's is, so that equal elements end up in the same order. */
static void merge_sort(char *items, size_t count, size_t size, order compare, char *spare) {
    if (count < 2) return;
    char *left = items, *middle = items + count / 2 * size, *right = middle, *end = items + count * size;
    merge_sort(left, count / 2, size, compare, spare);
    merge_sort(right, count - count / 2, size, compare, spare);
    char *out = spare;
    for (; left < middle && right < end; out += size) {
        if (compare(left, right) <= 0) {
            memcpy(out, left, size);
            left += size;
        } else {
            memcpy(out, right, size);
            right += size;
        }
    }
    memcpy(out, left, middle - left);
    memcpy(items, spare, right - items);
}

void qsort(void *items, size_t count, size_t size, order compare) {
    if (count < 2) return;
    /* Cells as wide as a pointer keep any pointer among the items whole. */
    long *spare = malloc(count * size);
    merge_sort(items, count, size, compare, (char *)spare);
    free(spare);
}

void *bsearch(const void *key, const void *items, size_t count, size_t size, order compare) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        char *item = (char *)items + middle * size;
        int side = compare(key, item);
        if (side == 0) return item;
        if (side < 0) high = middle;
        else low = middle + 1;
    }
    return NULL;
}
