// Workers that signal the condition they wait on are idle all the same, since main feeds them through it.
// expect: ok
// expect --spurious: ok
#include <pthread.h>
#include <unistd.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int tasks;

void submit(void) {
    pthread_mutex_lock(&lock);
    while (tasks == 1) pthread_cond_wait(&changed, &lock);
    tasks++;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
}

void *worker(void *unused) {
    for (;;) {
        pthread_mutex_lock(&lock);
        while (tasks == 0) pthread_cond_wait(&changed, &lock);
        tasks--;
        pthread_cond_broadcast(&changed);
        pthread_mutex_unlock(&lock);
    }
}

int main(void) {
    pthread_t t;
    for (int i = 0; i < 2; i++) pthread_create(&t, NULL, worker, NULL);
    for (int i = 0; i < 2; i++) submit();
    sleep(1);
}
