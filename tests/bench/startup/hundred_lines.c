// A lab program of the usual size, for timing the front end: workers take jobs from a bounded queue.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WORKERS 2
#define JOBS 4
#define SLOTS 2

typedef struct {
    int number;
    char name[16];
} Job;

typedef struct {
    Job *slots[SLOTS];
    int first, count;
    pthread_mutex_t lock;
    pthread_cond_t has_room, has_job;
} Queue;

Queue queue;
sem_t finished;
int done[WORKERS];

void queue_init(Queue *q) {
    memset(q->slots, 0, sizeof q->slots);
    q->first = q->count = 0;
    pthread_mutex_init(&q->lock, NULL);
    pthread_cond_init(&q->has_room, NULL);
    pthread_cond_init(&q->has_job, NULL);
}

void queue_put(Queue *q, Job *job) {
    pthread_mutex_lock(&q->lock);
    while (q->count == SLOTS)
        pthread_cond_wait(&q->has_room, &q->lock);
    q->slots[(q->first + q->count) % SLOTS] = job;
    q->count++;
    pthread_cond_signal(&q->has_job);
    pthread_mutex_unlock(&q->lock);
}

Job *queue_take(Queue *q) {
    pthread_mutex_lock(&q->lock);
    while (q->count == 0)
        pthread_cond_wait(&q->has_job, &q->lock);
    Job *job = q->slots[q->first];
    q->first = (q->first + 1) % SLOTS;
    q->count--;
    pthread_cond_signal(&q->has_room);
    pthread_mutex_unlock(&q->lock);
    return job;
}

void *worker(void *arg) {
    int me = *(int *)arg;
    Job *job;
    while ((job = queue_take(&queue)) != NULL) {
        printf("worker %d does %s\n", me, job->name);
        usleep(1000 * job->number);
        done[me]++;
        free(job);
        sem_post(&finished);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[WORKERS];
    int numbers[WORKERS], total = 0;
    queue_init(&queue);
    sem_init(&finished, 0, 0);
    for (int i = 0; i < WORKERS; i++) {
        numbers[i] = i;
        if (pthread_create(&threads[i], NULL, worker, &numbers[i]) != 0) {
            perror("pthread_create");
            exit(EXIT_FAILURE);
        }
    }
    for (int i = 0; i < JOBS; i++) {
        Job *job = malloc(sizeof *job);
        job->number = i;
        snprintf(job->name, sizeof job->name, "job %d", i);
        queue_put(&queue, job);
    }
    for (int i = 0; i < JOBS; i++) sem_wait(&finished);
    for (int i = 0; i < WORKERS; i++) queue_put(&queue, NULL);
    for (int i = 0; i < WORKERS; i++) {
        pthread_join(threads[i], NULL);
        total += done[i];
    }
    assert(total == JOBS);
    sem_destroy(&finished);
    return 0;
}
