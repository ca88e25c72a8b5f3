// Workers that have run out of jobs are no deadlock, however they wait for the next.
// expect -D WORKER=after_gate: ok
// expect -D WORKER=in_pairs: ok
// expect -D WORKER=in_turn: ok
// expect -D WORKER=in_turn_making_more: ok
// expect -D WORKER=two_at_a_time: ok
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#define WORKER in_turn

sem_t gate, jobs;
pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
atomic_bool followed_up;

void maybe_follow_up(void) {
    if (!atomic_exchange(&followed_up, 1)) sem_post(&jobs);
}

void *after_gate(void *unused) {
    sem_wait(&gate);
    for (;;) {
        sem_wait(&jobs);
        maybe_follow_up();
    }
}

void *in_pairs(void *unused) {
    for (;;) {
        sem_wait(&jobs);
        sem_wait(&jobs);
        sem_post(&jobs);
    }
}

void take_in_turn(void) {
    pthread_mutex_lock(&turn);
    sem_wait(&jobs);
    pthread_mutex_unlock(&turn);
}

void *in_turn(void *unused) {
    for (;;) take_in_turn();
}

void *in_turn_making_more(void *unused) {
    for (;;) {
        take_in_turn();
        maybe_follow_up();
    }
}

void *two_at_a_time(void *unused) {
    for (;;) {
        sem_wait(&gate);
        sem_wait(&jobs);
        sem_post(&gate);
        maybe_follow_up();
    }
}

int main(void) {
    pthread_t t;
    sem_init(&gate, 0, 2);
    sem_init(&jobs, 0, 3);
    for (int i = 0; i < 3; i++) pthread_create(&t, NULL, WORKER, NULL);
    sleep(1);
}
