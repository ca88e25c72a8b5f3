// Peterson's solution for N threads.
#include <pthread.h>

#define N 4
int level[N], victim[N];

void *process(void *arg) {
    int me = (long)arg;
    while (1) {
        for (int l = 1; l < N; l++) {
            level[me] = l;
            victim[l] = me;
            for (int k = 0; k < N; k++)
                while (k != me && level[k] >= l && victim[l] == me);
        }
#pragma mvm critical
        { }
        level[me] = 0;
    }
}

int main(void) {
    pthread_t t[N];
    for (long i = 0; i < N; i++) pthread_create(&t[i], NULL, process, (void *)i);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
}
