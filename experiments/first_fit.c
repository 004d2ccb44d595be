/* First fit in random orders, as an example of a program that cdgp can run as a backend.
 *
 *     cc -O2 first_fit.c -o first_fit
 *     ./first_fit INSTANCE.col SECONDS SEED
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct { int other, next; long long distance; } Arc;

static int n, *first_arc, *order;
static long long *color;
static Arc *arcs;

/* Returns the longest distance, or -1 if the file is no instance. */
static long long read_dimacs(FILE *file) {
    char line[256];
    int m, u, v, count = 0;
    long long distance, longest = -1;
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "p %*s %d %d", &n, &m) == 2) {
            first_arc = calloc(n, sizeof *first_arc);
            arcs = calloc(2 * (size_t)m + 1, sizeof *arcs);
            longest = 0;
        } else if (arcs && sscanf(line, "e %d %d %lld", &u, &v, &distance) == 3) {
            arcs[++count] = (Arc){v - 1, first_arc[u - 1], distance};
            first_arc[u - 1] = count;
            arcs[++count] = (Arc){u - 1, first_arc[v - 1], distance};
            first_arc[v - 1] = count;
            if (distance > longest) longest = distance;
        }
    }
    return longest;
}

static long long smallest_free_color(int v) {
    long long candidate = 1, before = 0;
    while (candidate != before) {
        before = candidate;
        for (int a = first_arc[v]; a; a = arcs[a].next) {
            long long taken = color[arcs[a].other];
            if (taken && llabs(taken - candidate) < arcs[a].distance) candidate = taken + arcs[a].distance;
        }
    }
    return candidate;
}

/* Returns the span. */
static long long color_in_random_order(void) {
    long long span = 0;
    for (int v = 0; v < n; v++) {
        int place = rand() % (v + 1);
        order[v] = order[place];
        order[place] = v;
        color[v] = 0;
    }
    for (int i = 0; i < n; i++) {
        color[order[i]] = smallest_free_color(order[i]);
        if (color[order[i]] > span) span = color[order[i]];
    }
    return span;
}

int main(int argc, char **argv) {
    FILE *file = argc == 4 ? fopen(argv[1], "r") : NULL;
    long long longest = file ? read_dimacs(file) : -1, best = 0;
    if (longest < 0) {
        fprintf(stderr, "usage: first_fit INSTANCE.col SECONDS SEED\n");
        return 1;
    }
    srand(atoi(argv[3]) + 1u);
    order = calloc(n, sizeof *order);
    color = calloc(n, sizeof *color);
    printf("b %lld\n", longest + 1);
    do {
        long long span = color_in_random_order();
        if (best && span >= best) continue;
        best = span;
        printf("v");
        for (int v = 0; v < n; v++) printf(" %lld", color[v]);
        printf("\n");
    } while (best > longest + 1 && clock() < atof(argv[2]) * CLOCKS_PER_SEC);
    return 0;
}
