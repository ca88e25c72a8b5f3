// The atomic built-ins give what gcc's give, at each width, and wrap round.
// expect: ok
#include <assert.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>

int plain = 6;
unsigned char small = 255;
atomic_int top = INT_MAX;
long cells[4];
long *_Atomic cursor = cells;

int main(void) {
    assert(__sync_fetch_and_add(&plain, 2) == 6 && __sync_sub_and_fetch(&plain, 1) == 7);
    assert(__sync_fetch_and_and(&plain, 5) == 7 && __sync_or_and_fetch(&plain, 8) == 13);
    assert(__sync_xor_and_fetch(&plain, 1) == 12 && __sync_nand_and_fetch(&plain, 4) == ~4);
    assert(__sync_val_compare_and_swap(&plain, 0, 1) == ~4 && __sync_bool_compare_and_swap(&plain, ~4, 3));
    assert(__sync_add_and_fetch(&small, 1) == 0 && __atomic_sub_fetch(&small, 2, __ATOMIC_SEQ_CST) == 254);
    assert(atomic_fetch_add(&top, 1) == INT_MAX && atomic_load(&top) == INT_MIN);

    int expected = 0;
    assert(!atomic_compare_exchange_strong(&top, &expected, 5) && expected == INT_MIN);
    assert(atomic_compare_exchange_strong(&top, &expected, 5) && atomic_exchange(&top, 6) == 5);
    assert(!__atomic_compare_exchange_n(&plain, &expected, 9, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) && expected == 3);

    long *boxed = malloc(sizeof *boxed), given = 4, taken, *none = NULL, *seen = cells;
    __atomic_store_n(boxed, 1L << 40, __ATOMIC_SEQ_CST);
    __atomic_exchange(boxed, &given, &taken, __ATOMIC_SEQ_CST);
    assert(taken == 1L << 40 && __atomic_load_n(boxed, __ATOMIC_SEQ_CST) == 4);
    assert(atomic_compare_exchange_strong(&cursor, &seen, boxed) && __sync_bool_compare_and_swap(&none, NULL, boxed));
    assert(*cursor == 4 && none == boxed);

    atomic_flag flag = ATOMIC_FLAG_INIT;
    assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag);
    assert(!atomic_flag_test_and_set(&flag));
    free(boxed);
}
