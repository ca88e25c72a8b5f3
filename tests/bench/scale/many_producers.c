// Five producers and five consumers of five items each, whose main destroys the locks at the end.
// expect: ok
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

#define EACH 5
#define ITEMS 5
#define SLOTS 5

sem_t spaces, items;
pthread_mutex_t lock;
int ring[SLOTS], front, back;

void *produce(void *id) {
    for (int n = 0; n < ITEMS; n++) {
        sem_wait(&spaces);
        pthread_mutex_lock(&lock);
        ring[back] = *(int *)id * 100 + n;
        back = (back + 1) % SLOTS;
        pthread_mutex_unlock(&lock);
        sem_post(&items);
    }
    return NULL;
}

void *consume(void *id) {
    for (int n = 0; n < ITEMS; n++) {
        sem_wait(&items);
        pthread_mutex_lock(&lock);
        printf("%d takes %d\n", *(int *)id, ring[front]);
        front = (front + 1) % SLOTS;
        pthread_mutex_unlock(&lock);
        sem_post(&spaces);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[2 * EACH];
    int ids[2 * EACH];
    pthread_mutex_init(&lock, NULL);
    sem_init(&spaces, 0, SLOTS);
    sem_init(&items, 0, 0);
    for (int i = 0; i < 2 * EACH; i++) {
        ids[i] = i;
        pthread_create(&threads[i], NULL, i < EACH ? produce : consume, &ids[i]);
    }
    for (int i = 0; i < 2 * EACH; i++) pthread_join(threads[i], NULL);
    pthread_mutex_destroy(&lock);
    sem_destroy(&spaces);
    sem_destroy(&items);
}
