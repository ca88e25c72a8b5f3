// The consumer waits for an item with the lock held. That main has taken and given back the lock hides nothing.
// expect: deadlock
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

sem_t lock, room, items;
int count;

void *producer(void *unused) {
    for (;;) { sem_wait(&room); sem_wait(&lock); count++; sem_post(&lock); sem_post(&items); }
}

void *consumer(void *unused) {
    for (;;) { sem_wait(&lock); sem_wait(&items); count--; sem_post(&lock); sem_post(&room); }
}

int main(void) {
    pthread_t t;
    sem_init(&lock, 0, 1);
    sem_init(&room, 0, 1);
    sem_init(&items, 0, 0);
    sem_wait(&lock);
    count = 0;
    sem_post(&lock);
    pthread_create(&t, NULL, producer, NULL);
    pthread_create(&t, NULL, consumer, NULL);
    sleep(1);
}
