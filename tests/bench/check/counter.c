// Four identical threads race on one counter.
#include <assert.h>
#include <pthread.h>

#define N 4
#define ROUNDS 3
int counter;

void *add(void *unused) {
    for (int i = 0; i < ROUNDS; i++)
        counter++;
    return NULL;
}

int main(void) {
    pthread_t t[N];
    for (int i = 0; i < N; i++) pthread_create(&t[i], NULL, add, NULL);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
    assert(counter >= 2);
}
