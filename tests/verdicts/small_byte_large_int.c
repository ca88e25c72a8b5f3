// Only a small number is ever stored, and the product is only printed. Yet it can overflow.
// expect --races=false: runtime-error
#include <pthread.h>
#include <stdio.h>

union { char bytes[4]; int whole; } word;

void *set(void *unused) { word.bytes[3] = 127; return NULL; }
void *show(void *unused) { printf("%d\n", word.whole * 2); return NULL; }

int main(void) {
    pthread_t setter, shower;
    pthread_create(&setter, NULL, set, NULL);
    pthread_create(&shower, NULL, show, NULL);
    pthread_join(setter, NULL);
    pthread_join(shower, NULL);
}
