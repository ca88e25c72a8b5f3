// A lock that its locker leaves to a new thread holds the others up only for a while.
// expect: ok
#include <pthread.h>

pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER, middle = PTHREAD_MUTEX_INITIALIZER, job = PTHREAD_MUTEX_INITIALIZER;

void *finish(void *unused) { pthread_mutex_unlock(&job); return NULL; }

void *begin(void *unused) {
    pthread_t t;
    pthread_mutex_lock(&job);
    pthread_create(&t, NULL, finish, NULL);
    return NULL;
}

#define NESTED(name, first, second) \
    void *name(void *unused) { \
        pthread_mutex_lock(&first), pthread_mutex_lock(&second); \
        pthread_mutex_unlock(&second), pthread_mutex_unlock(&first); \
        return NULL; \
    }
NESTED(far, outer, middle)
NESTED(near, middle, job)

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, begin, NULL);
    pthread_create(&t, NULL, far, NULL);
    pthread_create(&t, NULL, near, NULL);
}
