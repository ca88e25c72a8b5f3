// Threads that hold a lock and wait for a baton are in no cycle, although another than its locker will unlock that.
// expect: ok
#include <pthread.h>
#include <stdlib.h>

pthread_mutex_t batons[3], desks[3];

void *runner(void *leg) {
    long i = (long)leg;
    pthread_mutex_lock(&desks[i]);
    pthread_mutex_lock(&batons[i]);
    pthread_mutex_unlock(&batons[(i + 1) % 3]);
    pthread_mutex_unlock(&desks[i]);
    return NULL;
}

void *whistle(void *unused) { exit(0); }

int main(void) {
    pthread_t t;
    for (int i = 0; i < 3; i++) pthread_mutex_init(&batons[i], NULL), pthread_mutex_init(&desks[i], NULL);
    for (int i = 1; i < 3; i++) pthread_mutex_lock(&batons[i]);
    for (long i = 0; i < 3; i++) pthread_create(&t, NULL, runner, (void *)i);
    pthread_create(&t, NULL, whistle, NULL);
    pthread_exit(NULL);
}
