// A main that idles is set aside: finished workers beside it are no failure, and blocked ones are a deadlock.
// expect: ok
// expect -D PERMITS=1: deadlock !livelock
// expect -D PERMITS=1 -D IDLE=0: deadlock !livelock
// expect -D IDLE=pause(): ok
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#define PERMITS 2
#define IDLE sleep(1)

sem_t permits;

void *take(void *unused) {
    sem_wait(&permits);
    return NULL;
}

int main(void) {
    pthread_t a, b;
    sem_init(&permits, 0, PERMITS);
    pthread_create(&a, NULL, take, NULL);
    pthread_create(&b, NULL, take, NULL);
    while (1) IDLE;
}
