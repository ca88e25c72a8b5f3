/* Thread-specific data. */
#include <errno.h>
#include <mvm.h>
#include <pthread.h>

/* A key is a slot, plus PTHREAD_KEYS_MAX for each time that the slot was given out before.
   A value counts only under the key that it was set with, so a new key starts as NULL everywhere. */
static struct { _Atomic unsigned key; _Atomic int in_use; void (*_Atomic destructor)(void *); } slots[PTHREAD_KEYS_MAX];
static _Thread_local struct { pthread_key_t key; void *value; } values[PTHREAD_KEYS_MAX];

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
    int slot = 0;
    unsigned made = 0;
    __mvm_atomic_begin();
    while (slot < PTHREAD_KEYS_MAX && slots[slot].in_use) slot++;
    if (slot < PTHREAD_KEYS_MAX) {
        made = slots[slot].key / PTHREAD_KEYS_MAX * PTHREAD_KEYS_MAX + slot;
        slots[slot].key = made;
        slots[slot].in_use = 1;
        slots[slot].destructor = destructor;
    }
    __mvm_atomic_end();
    if (slot == PTHREAD_KEYS_MAX) return EAGAIN;
    *key = made;
    return 0;
}

static int is_key(pthread_key_t key) {
    __mvm_atomic_begin();
    int found = slots[key % PTHREAD_KEYS_MAX].in_use && slots[key % PTHREAD_KEYS_MAX].key == key;
    __mvm_atomic_end();
    return found;
}

int pthread_key_delete(pthread_key_t key) {
    __mvm_atomic_begin();
    int found = is_key(key);
    if (found) {
        slots[key % PTHREAD_KEYS_MAX].in_use = 0;
        slots[key % PTHREAD_KEYS_MAX].key = key + PTHREAD_KEYS_MAX;
    }
    __mvm_atomic_end();
    return found ? 0 : EINVAL;
}

void __mvm_run_destructors(void) {
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (int slot = 0; slot < PTHREAD_KEYS_MAX; slot++) {
            void *value = values[slot].value;
            if (!value || !is_key(values[slot].key)) continue;
            void (*destructor)(void *) = slots[slot].destructor;
            values[slot].value = 0;
            if (destructor) destructor(value);
        }
    }
}

int pthread_setspecific(pthread_key_t key, const void *value) {
    if (!is_key(key)) return EINVAL;
    values[key % PTHREAD_KEYS_MAX].key = key;
    values[key % PTHREAD_KEYS_MAX].value = (void *)value;
    return 0;
}

void *pthread_getspecific(pthread_key_t key) {
    return values[key % PTHREAD_KEYS_MAX].key == key ? values[key % PTHREAD_KEYS_MAX].value : 0;
}
