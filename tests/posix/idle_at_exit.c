// A consumer that is blocked when main returns is idle, unless it and the producer wait for each other.
// expect: ok
// expect -D ONE_FUNCTION=1: ok
// expect -D MAIN_KEEPS_LOCK=1: ok
// expect -D LOCKS_FIRST=1: deadlock
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#define ONE_FUNCTION 0
#define MAIN_KEEPS_LOCK 0
#define LOCKS_FIRST 0

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
sem_t empty, full;
int count;

void *producer(void *unused) {
    for (int i = 0; i < 2; i++) {
        if (!LOCKS_FIRST) sem_wait(&empty);
        pthread_mutex_lock(&lock);
        if (LOCKS_FIRST) sem_wait(&empty);
        count++;
        pthread_mutex_unlock(&lock);
        sem_post(&full);
    }
    return NULL;
}

void *consumer(void *unused) {
    for (;;) {
        sem_wait(&full);
        pthread_mutex_lock(&lock);
        count--;
        pthread_mutex_unlock(&lock);
        sem_post(&empty);
    }
}

void *either(void *produces) { return produces ? producer(NULL) : consumer(NULL); }

int main(void) {
    pthread_t t;
    sem_init(&empty, 0, 1);
    sem_init(&full, 0, 0);
    for (long i = 0; i < 3; i++) {
#if ONE_FUNCTION
        pthread_create(&t, NULL, either, (void *)(long)(i == 0));
#else
        pthread_create(&t, NULL, i == 0 ? producer : consumer, NULL);
#endif
    }
    sleep(1);
#if MAIN_KEEPS_LOCK
    pthread_mutex_lock(&lock);
#endif
}
