// Texts that the tests paste.

export const PSEUDO_CODE = `do {
    while (flag[j]);
    flag[i] = true;
    critical section
    flag[i] = false;
    remainder section
} while (true);`;

export const C = `#include <assert.h>
#include <pthread.h>
int total;
void *add(void *unused) { total++; return NULL; }
int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, add, NULL);
    pthread_create(&b, NULL, add, NULL);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    assert(total == 2);
}`;

export const BACI = `int n;
void add() { n = n + 1; }
main() { cobegin { add(); add(); } cout << "n is " << n << endl; }`;

export const FLOOD = `void main() { for (int i = 0; true; i++) print("line", i); }`;

/** Its states are finite, and far too many. */
export const VAST = `int a, b, c;
void stir(int k) { while (true) { a = (a * 3 + b + k) % 1000; b = (b + c * 7 + 1) % 1000; c = (c + a) % 1000; } }
void main() { cobegin { stir(1); stir(2); stir(3); } assert(a + b + c >= 0); }`;

export const MARKUP = `<img src=x onerror=alert(1)></script>`;

export const PRINTS_MARKUP = `// ${MARKUP}
string s = "${MARKUP}";
void f(string t) { print(t); assert(false, t); }
void main() { cobegin { f(s); } }`;
