// With %n a printf writes, so its order against a reader matters.
// expect: assertion race
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

int length;

void *print(void *unused) { printf("ab%n\n", &length); return NULL; }
void *test(void *unused) { assert(length == 2); return NULL; }

int main(void) {
    pthread_t printer, tester;
    pthread_create(&printer, NULL, print, NULL);
    pthread_create(&tester, NULL, test, NULL);
    pthread_join(printer, NULL);
    pthread_join(tester, NULL);
}
