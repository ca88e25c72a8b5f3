#include <stdio.h>

int main(void) {
    int steps = 0;
    for (int start = 1; start <= 300000; start++) {
        long n = start;
        while (n != 1) {
            if (n % 2 == 0) n = n / 2; else n = 3 * n + 1;
            steps++;
        }
    }
    printf("%d\n", steps);
}
