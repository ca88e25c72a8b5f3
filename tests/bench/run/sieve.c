#include <stdbool.h>
#include <stdio.h>

#define N 50000
bool composite[N];

int main(void) {
    int found = 0;
    for (int round = 0; round < 300; round++) {
        for (int i = 0; i < N; i++) composite[i] = false;
        for (int i = 2; i < N; i++) {
            if (composite[i]) continue;
            found++;
            for (int j = i + i; j < N; j += i) composite[j] = true;
        }
    }
    printf("%d\n", found);
}
