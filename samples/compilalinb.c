/* A LinB compiler as a student might hand it in. It runs the assignment's examples, and has one
 * fault. To find it: linbc test samples/compilalinb.c */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int (*funcp)();

enum { EAX = 0, ECX = 1, ESI = 6, EDI = 7, MOST_LINES = 50 };

static unsigned char *next;

static void emit(const void *bytes, size_t count) {
    memcpy(next, bytes, count);
    next += count;
}

static void emit_byte(int value) { *next++ = value; }

/* The parameters stay in their registers, and the variables lie below the stack pointer. */
static void move(int opcode, int reg, const char *name) {
    emit_byte(opcode);
    if (name[0] == 'p') {
        emit_byte(0xc0 | reg << 3 | (name[1] == '1' ? EDI : ESI));
    } else {
        emit_byte(0x44 | reg << 3);
        emit_byte(0x24);
        emit_byte(-4 * atoi(name + 1));
    }
}

static void load(int reg, const char *value) {
    if (value[0] == '$') {
        int constant = atoi(value + 1);
        emit_byte(0xb8 + reg);
        emit(&constant, 4);
    } else {
        move(0x8b, reg, value);
    }
}

static void assign(const char *to, const char *left, char op, const char *right) {
    load(EAX, left);
    if (op == '+' && right[0] == '$' && (unsigned)atoi(right + 1) < 256) {
        emit("\x83\xc0", 2);
        emit_byte(atoi(right + 1));
    } else {
        load(ECX, right);
        if (op == '+') emit("\x01\xc8", 2);
        if (op == '-') emit("\x29\xc8", 2);
        if (op == '*') emit("\x0f\xaf\xc1", 3);
    }
    move(0x89, EAX, to);
}

funcp compilaLinB(FILE *f, unsigned char codigo[]) {
    unsigned char *starts[MOST_LINES + 2];
    int targets[MOST_LINES + 1] = {0}, count = 0;
    char line[80], to[16], left[16], right[16], op;
    starts[1] = next = codigo;
    while (count < MOST_LINES && fgets(line, sizeof line, f)) {
        count++;
        if (sscanf(line, "if %15s %d", left, &targets[count]) == 2) {
            load(EAX, left);
            emit("\x85\xc0\x0f\x85\0\0\0\0", 8);
        } else if (sscanf(line, "%15s <= %15s %c %15s", to, left, &op, right) == 4) {
            assign(to, left, op, right);
        } else {
            load(EAX, "v1");
            emit_byte(0xc3);
        }
        starts[count + 1] = next;
    }
    for (int at = 1; at <= count; at++) {
        if (targets[at] == 0) continue;
        int distance = starts[targets[at]] - starts[at + 1];
        memcpy(starts[at + 1] - 4, &distance, 4);
    }
    return (funcp)codigo;
}
