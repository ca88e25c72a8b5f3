// The twin of lab_readers_writers.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
sem_t room;
pthread_mutex_t door;
int page, readers;
void *writer(void *id) {
    sem_wait(&room);
#pragma mvm critical
    page += 2;
    printf("%d wrote %d\n", *(int *)id, page);
    sem_post(&room);
    return NULL;
}
void *reader(void *id) {
    pthread_mutex_lock(&door);
    readers++;
    if (readers == 1) sem_wait(&room);
    pthread_mutex_unlock(&door);
#pragma mvm critical shared
    printf("%d read %d\n", *(int *)id, page);
    pthread_mutex_lock(&door);
    readers--;
    if (readers == 0) sem_post(&room);
    pthread_mutex_unlock(&door);
    return NULL;
}
int main(void) {
    pthread_t r[10], w[5];
    int ids[10] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    pthread_mutex_init(&door, NULL);
    sem_init(&room, 0, 1);
    for (int i = 0; i < 10; i++) pthread_create(&r[i], NULL, reader, &ids[i]);
    for (int i = 0; i < 5; i++) pthread_create(&w[i], NULL, writer, &ids[i]);
    for (int i = 0; i < 10; i++) pthread_join(r[i], NULL);
    for (int i = 0; i < 5; i++) pthread_join(w[i], NULL);
    pthread_mutex_destroy(&door);
    sem_destroy(&room);
}
