#include <mvm.h>
#include <stdlib.h>
#include <string.h>

typedef int (*order)(const void *, const void *);

/* A merge sort, as glibc's is, so that equal items end up in the same order. It sorts their indices. */
static void merge_sort(unsigned *indices, size_t count, unsigned *spare, char *items, size_t size, order compare) {
    if (count < 2) return;
    size_t half = count / 2;
    merge_sort(indices, half, spare, items, size, compare);
    merge_sort(indices + half, count - half, spare, items, size, compare);
    memcpy(spare, indices, half * sizeof *spare);
    for (size_t left = 0, right = half, out = 0; left < half; out++) {
        if (right == count || compare(items + spare[left] * size, items + indices[right] * size) <= 0) {
            indices[out] = spare[left++];
        } else {
            indices[out] = indices[right++];
        }
    }
}

/* The items never leave their array, whose cells alone keep both a pointer whole and an unset member unset. */
void qsort(void *base, size_t count, size_t size, order compare) {
    if (count < 2) return;
    char *items = base;
    /* To another thread, even an item that stays where it is counts as written. */
    memmove(items, items, count * size);
    unsigned *sources = malloc((count + count / 2) * sizeof *sources);
    for (size_t i = 0; i < count; i++) sources[i] = i;
    merge_sort(sources, count, sources + count, items, size, compare);
    for (size_t start = 0; start < count; start++) {
        size_t at = start;
        for (size_t next; (next = sources[at]) != start; at = next) {
            __mvm_swap(items + at * size, items + next * size, size);
            sources[at] = at;
        }
        sources[at] = at;
    }
    free(sources);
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
