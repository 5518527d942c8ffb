/* A student's Micro interpreter, with prompts. It is right unless QUIRKS names a fault. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef QUIRKS
#define QUIRKS ""
#endif

static FILE *source;
static char token[40], names[64][40];
static int values[64], name_count;

static void advance(void) {
    int length = 0, next;
    if (fscanf(source, " %c", token) != 1) exit(1);
    while (isalnum(token[length++]) && (next = getc(source)) != EOF) {
        if (!isalnum(next)) {
            ungetc(next, source);
            break;
        }
        token[length] = next;
    }
    token[length] = 0;
}

static int eat(const char *word) { return strcmp(token, word) == 0 && (advance(), 1); }

static int *variable(void) {
    int at = 0;
    while (at < name_count && strcmp(names[at], token) != 0) at++;
    if (at == name_count) strcpy(names[name_count++], token);
    advance();
    return &values[at];
}

static int expression(void);

static int primary(void) {
    if (isalpha(token[0])) return *variable();
    int value = eat("(") ? expression() : atoi(token);
    advance();
    return value;
}

static int term(void) {
    int value = primary();
    while (eat("*")) value = strstr(QUIRKS, "times-as-plus") ? value + primary() : value * primary();
    return value;
}

static int expression(void) {
    for (int value = term();;) {
        if (eat("+")) value += term();
        else if (eat("-")) value -= strstr(QUIRKS, "right-to-left") ? expression() : term();
        else return value;
    }
}

int main(int count, char **words) {
    if (count != 2 || !(source = fopen(words[1], "r"))) return 2;
    if (strstr(QUIRKS, "wants-m") && strcmp(strrchr(words[1], '.'), ".m") != 0) return 2;
    for (advance(), eat("inicio"); strcmp(token, "fin") != 0; eat(")"), eat(";")) {
        if (eat("leer")) {
            if (strstr(QUIRKS, "cannot-read")) *(volatile int *)NULL = 0;
            while (eat("(") || eat(","))
                if (printf("Ingrese %s: ", token), scanf("%d", variable()) != 1) return 1;
        } else if (eat("escribir")) {
            while (eat("(") || eat(",")) printf("valor = %d\n", expression());
        } else if (eat("imprimir")) {
            int value = expression();
            for (int times = expression(); times > (strstr(QUIRKS, "one-short") != NULL); times--) printf("%d\n", value);
            eat("veces");
        } else {
            int *target = variable();
            eat(":"), eat("=");
            *target = expression();
        }
    }
    puts(strstr(QUIRKS, "one-too-many") ? "valor = 0" : "Fin, con 0 errores");
    return 0;
}
