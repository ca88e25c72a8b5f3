// Two threads that read at once each get a piece of the input that is whole.
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

pthread_barrier_t together;
struct got { char word[5], *line; } got[2];

void *reader(void *argument) {
    struct got *mine = argument;
    size_t room = 0;
    pthread_barrier_wait(&together);
    read(STDIN_FILENO, mine->word, 4);
    pthread_barrier_wait(&together);
    if (getline(&mine->line, &room, stdin) < 0) mine->line = "";
    return NULL;
}

int main(void) {
    pthread_t threads[2];
    pthread_barrier_init(&together, NULL, 2);
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, reader, &got[i]);
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    int first = strcmp(got[0].word, got[1].word) > 0;
    printf("[%s] [%s] %s%s", got[first].word, got[!first].word, got[0].line, got[1].line);
}
