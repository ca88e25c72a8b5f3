// Semaphores that are used as locks deadlock like them, unless a thread is about to cancel the waiters.
// expect: deadlock
// expect -D SUPERVISED=1: ok
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#define SUPERVISED 0

sem_t forks[2];
pthread_t diners[2];

void *diner(void *seat) {
    for (;;) {
        sem_wait(&forks[(long)seat]);
        sem_wait(&forks[1 - (long)seat]);
        sem_post(&forks[0]);
        sem_post(&forks[1]);
    }
}

void *supervisor(void *unused) {
    sleep(1);
    for (int i = 0; i < 2; i++) pthread_cancel(diners[i]);
    return NULL;
}

int main(void) {
    pthread_t t;
    for (int i = 0; i < 2; i++) sem_init(&forks[i], 0, 1);
    for (long i = 0; i < 2; i++) pthread_create(&diners[i], NULL, diner, (void *)i);
    if (SUPERVISED) pthread_create(&t, NULL, supervisor, NULL);
    sleep(10);
}
