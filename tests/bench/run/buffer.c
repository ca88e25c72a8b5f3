#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

#define ITEMS 2000000
#define SIZE 8
sem_t empty, full, mutex;
int buffer[SIZE], in, out;
long total;

void *producer(void *unused) {
    for (int i = 0; i < ITEMS; i++) {
        sem_wait(&empty); sem_wait(&mutex);
        buffer[in] = i;
        in = (in + 1) % SIZE;
        sem_post(&mutex); sem_post(&full);
    }
    return NULL;
}

void *consumer(void *unused) {
    for (int i = 0; i < ITEMS; i++) {
        sem_wait(&full); sem_wait(&mutex);
        total += buffer[out];
        out = (out + 1) % SIZE;
        sem_post(&mutex); sem_post(&empty);
    }
    return NULL;
}

int main(void) {
    pthread_t a, b;
    sem_init(&empty, 0, SIZE);
    sem_init(&full, 0, 0);
    sem_init(&mutex, 0, 1);
    pthread_create(&a, NULL, producer, NULL);
    pthread_create(&b, NULL, consumer, NULL);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    printf("%ld\n", total);
}
