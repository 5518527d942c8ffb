/* A student's compiler for LinB or a sibling, as LANGUAGE says. It is right unless QUIRKS names a
 * fault. The tests put the macros in front, with the function that the assignment asks for. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef LANGUAGE
#define LANGUAGE "linb"
#define QUIRKS ""
#endif

typedef int (*funcp)();

static unsigned char *code;
static int size, line_starts[64], line_count, function_starts[32], function_count;
static struct { int end, line; } jumps[128];
static int jump_count;

static int is(const char *language) { return strcmp(LANGUAGE, language) == 0; }
static int has(const char *quirk) { return strstr(QUIRKS, quirk) != NULL; }

static void bytes(const char *text, int count) {
    memcpy(code + size, text, count);
    size += count;
}
#define EMIT(text) bytes(text, sizeof text - 1)

static void byte(int value) { code[size++] = value; }
static void word(int value) { bytes((char *)&value, 4); }

/* An instruction on a variable's slot. Parameters come after the locals. */
static void on_slot(int opcode, int reg, const char *name) {
    int index = name[1] - '0' + (name[0] == 'p' ? 6 : 0);
    if (has("v4-is-v3") && strcmp(name, "v4") == 0) index--;
    byte(opcode);
    if (has("red-zone")) byte(0x44 | reg << 3), byte(0x24);
    else byte(0x45 | reg << 3);
    byte(-4 - 4 * index);
}

/* Register 0 is %eax, and 1 is %ecx. */
static void load(int reg, const char *value) {
    if (value[0] != '$') return on_slot(0x8b, reg, value);
    int constant = atoi(value + 1);
    byte(0xb8 + reg);
    word(has("byte-constants") ? (signed char)constant : constant);
}

static void enter(void) {
    static const int registers[] = {7, 6, 2};
    function_starts[function_count++] = size;
    if (has("leading-data")) EMIT("\xeb\x03\xff\xff\x0f");
    if (!has("red-zone")) EMIT("\x55\x48\x89\xe5\x48\x83\xec\x30");
    for (int at = 0; at < 3; at++) {
        char name[] = {'p', '0' + at + !is("lbs"), 0};
        on_slot(0x89, registers[has("p2-is-p1") && at == 1 ? 0 : at], name);
    }
}

static void leave(const char *value) {
    if (!has("no-result")) load(0, value);
    if (!has("red-zone")) byte(0xc9);
    byte(0xc3);
}

static void operate(const char *to, const char *left, char op, const char *right) {
    int is_swapped = has("swapped-minus") && op == '-' && left[0] == '$';
    load(0, is_swapped ? right : left);
    load(1, is_swapped ? left : right);
    if (has("minus-as-plus") && op == '-') op = '+';
    if (has("plus-as-times") && op == '+') op = '*';
    if (op == '+') EMIT("\x01\xc8");
    if (op == '-') EMIT("\x29\xc8");
    if (op == '*' && has("bad-opcode")) EMIT("\x06");
    else if (op == '*' && has("loses-rbx")) EMIT("\x89\xcb\x0f\xaf\xc3");
    else if (op == '*') EMIT("\x0f\xaf\xc1");
    on_slot(0x89, 0, to);
}

static void test(const char *value) {
    load(0, value);
    if (has("tests-a-byte")) EMIT("\x84\xc0");
    else EMIT("\x85\xc0");
}

/* `condition` is the low half of the opcode, or -1 for always. */
static void jump(int condition, const char *line) {
    if (has("short-jumps")) byte(condition < 0 ? 0xeb : 0x70 + condition), byte(0);
    else if (condition < 0) byte(0xe9), word(0);
    else byte(0x0f), byte(0x80 + condition), word(0);
    jumps[jump_count].end = size;
    jumps[jump_count++].line = atoi(line);
}

static void command(char w[5][16], int count) {
    if (!strcmp(w[0], "function")) {
        enter();
    } else if (!strcmp(w[0], "ret")) {
        leave(count == 1 ? "v1" : w[1]);
    } else if (!strcmp(w[0], "zret")) {
        test(w[1]);
        EMIT("\x75\x00");
        int end = size;
        leave(w[2]);
        code[end - 1] = size - end + (has("fixed-skip") && w[2][0] == 'p' ? 2 : 0);
    } else if (!strcmp(w[0], "go")) {
        jump(-1, w[1]);
    } else if (w[0][0] == 'i') {
        test(w[1]);
        jump(is("linb") ? 5 : is("sb") || has("less-than") ? 12 : 14, w[2]);
        if (is("sb")) jump(4, w[3]);
    } else if (count == 5 && !strcmp(w[2], "call")) {
        load(7, w[4]);
        byte(0xe8);
        word(function_starts[has("calls-the-first") ? 0 : atoi(w[3])] - size - 4);
        on_slot(0x89, 0, w[0]);
        if (has("loses-p0")) on_slot(0x89, 7, "p0");
    } else if (count == 5) {
        operate(w[0], w[2], w[3][0], w[4]);
    } else if (count == 3 && strchr("+-*", w[1][0])) {
        operate(w[0], w[0], w[1][0], w[2]);
    } else if (count == 3) {
        operate(w[0], w[2], '|', "$0");
    }
}

funcp translate(FILE *f, unsigned char *array) {
    char line[128], w[5][16];
    static int lengths[16];
    code = array, line_count = function_count = 0;
    if (!has("keeps-size")) size = 0;
    if (!has("keeps-jumps")) jump_count = 0;
    if (has("exits-early")) exit(0);
    while (has("floods")) puts("passed all programs");
    if (!is("lbs")) enter();
    while (fgets(line, sizeof line, f)) {
        int count = sscanf(line, "%15s %15s %15s %15s %15s", w[0], w[1], w[2], w[3], w[4]);
        if (has("chatty")) printf("line %d, of %d: %s", line_count + 1, lengths[0], line);
        if (has("equals") && strstr(line, "<=")) exit(2);
        if (has("twenty-lines") && line_count == 20) abort();
        if (has("small-table") && line_count <= 16) lengths[line_count] = strlen(line);
        if (has("one-digit") && count == 2 && w[1][0] == '$' && atoi(w[1] + 1) > 9) return NULL;
        line_starts[++line_count] = size;
        command(w, count);
    }
    for (int at = 0; at < jump_count; at++) {
        int end = jumps[at].end, distance = line_starts[jumps[at].line] - end;
        if (has("misses-128") && distance == 128) distance = -128;
        if (has("counts-from-start")) distance += 6;
        if (has("lands-before") && distance == 0) distance = jump_count == 1 ? -1 : 0;
        if (has("stops-at-a-jump") && at + 1 < jump_count && jumps[at + 1].end == end + distance)
            distance -= 6;
        if (has("spins") && distance > 0) distance = -6;
        if (has("short-jumps")) code[end - 1] = distance;
        else memcpy(code + end - 4, &distance, 4);
    }
    if (has("closes")) fclose(f);
    if (has("keeps-size")) return (funcp)array;
    return (funcp)(code + function_starts[function_count - 1]);
}
