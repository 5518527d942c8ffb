/* A student's generator of wrappers. It is right unless QUIRKS names a fault. With ALLOCATES it has
 * the older form. */
#include <stdlib.h>
#include <string.h>

#ifdef QUIRKS
#include "cria_func.h"
#else
#include "../../../../src/tester/c/cria_func.h"
#define QUIRKS ""
#endif

static unsigned char *code;
static int size;

static int has(const char *quirk) { return strstr(QUIRKS, quirk) != NULL; }

static void bytes(const void *start, int count) {
    memcpy(code + size, start, count);
    size += count;
}
#define EMIT(text) bytes(text, sizeof text - 1)

static void byte(int value) { code[size++] = value; }

static void load_address(int reg, void *address) {
    byte(0x48), byte(0xb8 + reg);
    bytes(&address, 8);
}

/* Sets argument `at` of f. A PARAM is the wrapper's argument number `from`. */
static void set_argument(DescParam *param, int at, int from) {
    static const int registers[] = {7, 6, 2};
    int to = registers[at], is_pointer = param->tipo_val == PTR_PAR;
    if (param->orig_val == PARAM) {
        if (from == at) return;
        if (is_pointer && !has("moves-32-bits")) byte(0x48);
        byte(0x89), byte(0xc0 | registers[from] << 3 | to);
    } else if (param->orig_val == FIX && !is_pointer) {
        int value = has("byte-constants") ? (signed char)param->valor.v_int : param->valor.v_int;
        if (has("keeps-params")) load_address(0, &param->valor), byte(0x8b), byte(to << 3);
        else byte(0xb8 + (has("fix-misses-edx") && at == 2 ? 1 : to)), bytes(&value, 4);
    } else if (param->orig_val == FIX || (is_pointer && has("passes-address"))) {
        load_address(to, param->valor.v_ptr);
    } else if (!is_pointer && has("reads-early")) {
        byte(0xb8 + to), bytes(param->valor.v_ptr, 4);
    } else {
        load_address(0, param->valor.v_ptr);
        if (is_pointer) byte(0x48);
        byte(0x8b), byte(to << 3);
    }
}

static void generate(void *f, DescParam params[], int n, unsigned char *array) {
    int from[3], count = 0;
    code = array, size = 0;
    for (int at = 0; at < n; at++) from[at] = count, count += params[at].orig_val == PARAM;
    if (!has("jumps")) EMIT("\x55\x48\x89\xe5");
    if (has("misaligns")) EMIT("\x50");
    for (int step = 0; step < n; step++) {
        int at = has("left-to-right") ? step : n - 1 - step;
        set_argument(&params[at], at, from[at]);
    }
    if (has("relative-call")) {
        int distance = (unsigned char *)f - (code + size + 5);
        byte(0xe8), bytes(&distance, 4);
    } else {
        int reg = has("loses-rbx") ? 3 : 0;
        load_address(reg, f);
        if (!has("never-calls")) byte(0xff), byte((has("jumps") ? 0xe0 : 0xd0) + reg);
    }
    if (has("returns-32-bits")) EMIT("\x89\xc0");
    EMIT("\xc9\xc3");
}

#ifdef ALLOCATES
void *cria_func(void *f, DescParam params[], int n) {
    unsigned char *block = malloc(has("small-block") ? 48 : 100);
    generate(f, params, n, block);
    return block;
}

void libera_func(void *func) { free(func); }
#else
void cria_func(void *f, DescParam params[], int n, unsigned char codigo[]) {
    generate(f, params, n, codigo);
}
#endif
