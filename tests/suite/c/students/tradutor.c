/* A student's BPL translator. It is right unless QUIRKS names a fault. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef QUIRKS
#define QUIRKS ""
#endif

static const char *PARAMS[] = {"%rdi", "%rsi", "%rdx"}, *PARAM_HALVES[] = {"%edi", "%esi", "%edx"};
static const char *KEPT[] = {"%r12", "%r13", "%r14", "%r15"};
static const char *LENT[] = {"%r8", "%r9", "%r10", "%r11"};

static char places[16][24], declared[16][16];
static int frame, params, registers, register_slots[4], param_slots[3], labels;

static int has(const char *quirk) { return strstr(QUIRKS, quirk) != NULL; }

static const char *register_name(int at) { return has("caller-saved") ? LENT[at] : KEPT[at]; }

static int slot(int size, int alignment) {
    frame = (frame + size + alignment - 1) / alignment * alignment;
    return -frame;
}

static const char *place(const char *name) {
    static char constant[24];
    if (name[0] == 'c') return sprintf(constant, "$%s", name + 2), constant;
    return name[0] == 'p' ? PARAM_HALVES[name[2] - '1'] : places[atoi(name + 2)];
}

static void address(const char *array, const char *to) {
    if (array[0] == 'p' && has("arrays-on-stack"))
        printf("movq %d(%%rbp), %s\n", param_slots[array[2] - '1'], to);
    else if (array[0] == 'p') printf("movq %s, %s\n", PARAMS[array[2] - '1'], to);
    else printf("leaq %s, %s\n", place(array), to);
}

static void declare(const char *name, int elements) {
    int number = atoi(name + 2), is_register = name[1] == 'r';
    if (has("no-reg") && is_register) exit(1);
    if (has("before-2023") && number > 5) exit(1);
    if (has("reg-on-stack")) is_register &= registers < 3;
    if (is_register && registers < 4) sprintf(places[number], "%sd", register_name(registers++));
    else sprintf(places[number], "%d(%%rbp)", slot(4 * elements, 4));
    if (has("var-in-register") && !strcmp(name, "vi1")) strcpy(places[number], "%r11d");
    strcpy(declared[number], name);
}

static void draw_frame(void) {
    for (int number = 1; number < 16; number++) {
        int offset = atoi(places[number]) - 4 * has("wrong-offsets");
        if (!declared[number][0] || places[number][0] == '%') continue;
        if (has("omits-va3") && !strcmp(declared[number], "va3")) continue;
        if (has("wordy")) printf("/* local number %d fica em rbp-0x%x */\n", number, -offset);
        else printf("# %s: %d\n", declared[number], has("no-offsets") ? 999 : offset);
    }
    if (has("silent-saves")) return;
    for (int at = 0; at < registers; at++)
        printf("# %s: %d\n", register_name(at), has("wrong-saves") ? -999 : register_slots[at]);
    for (int at = 0; at < params; at++) printf("# %s: %d\n", PARAMS[at], param_slots[at]);
}

static void move_registers(int is_saving) {
    for (int at = 0; at < registers - has("loses-a-register"); at++) {
        if (is_saving) printf("movq %s, %d(%%rbp)\n", register_name(at), register_slots[at]);
        else printf("movq %d(%%rbp), %s\n", register_slots[at], register_name(at));
    }
}

static void save_parameters(void) {
    for (int at = 0; at < params; at++) printf("movq %s, %d(%%rbp)\n", PARAMS[at], param_slots[at]);
}

static void allocate(void) {
    for (int at = 0; at < registers; at++) register_slots[at] = slot(8, 8);
    for (int at = 0; at < params; at++) param_slots[at] = slot(8, 8);
    if (!has("comments")) draw_frame();
    printf("subq $%d, %%rsp\n", -slot(0, has("misaligns") ? 8 : 16));
    if (has("pads-one-frame") && params == 3 && registers == 2) printf("pushq %%rax\n");
    if (has("late-comments")) draw_frame();
    if (!has("caller-saved")) move_registers(1);
    if (has("arrays-on-stack")) save_parameters();
}

static void call(char w[7][16], int count) {
    save_parameters();
    if (has("caller-saved")) move_registers(1);
    for (int at = 0; at < count - 4; at++) {
        const char *name = w[4 + at];
        if (name[0] == 'p' && !has("overwrites-arguments"))
            printf("movq %d(%%rbp), %s\n", param_slots[name[2] - '1'], PARAMS[at]);
        else if (name[1] == 'a') address(name, PARAMS[at]);
        else printf("movl %s, %s\n", place(name), PARAM_HALVES[at]);
    }
    printf("call %s\n", w[3]);
    for (int at = 0; at < params; at++) printf("movq %d(%%rbp), %s\n", param_slots[at], PARAMS[at]);
    if (has("caller-saved")) move_registers(0);
}

static void operate(char w[7][16], int count) {
    printf("movl %s, %%eax\n", place(w[2]));
    if (count == 3) return;
    if (has("minus-as-plus") && w[3][0] == '-') w[3][0] = '+';
    printf("movl %s, %%ecx\n", place(w[4]));
    if (w[3][0] != '/') printf("%s %%ecx, %%eax\n", w[3][0] == '+' ? "addl" : w[3][0] == '-' ? "subl" : "imull");
    else if (has("loses-rdx")) printf("cltd\nidivl %%ecx\n");
    else printf("pushq %%rdx\ncltd\nidivl %%ecx\npopq %%rdx\n");
}

static void test(char w[7][16]) {
    const char *relations = "eqneltlegtge", *opposites[] = {"ne", "e", "ge", "g", "le", "l"};
    int at = 0;
    if (has("before-2023")) strcpy(w[2], "ne"), strcpy(w[3], "ci0");
    while (strncmp(relations + 2 * at, w[2], 2) != 0) at++;
    printf("movl %s, %%eax\n", place(w[1]));
    printf("cmpl %s, %%eax\nj%s .Lendif%d\n", place(w[3]), opposites[at], ++labels);
}

int main(void) {
    char line[128], w[7][16];
    while (fgets(line, sizeof line, stdin)) {
        int count = sscanf(line, "%15s %15s %15s %15s %15s %15s %15s", w[0], w[1], w[2], w[3], w[4], w[5], w[6]);
        if (!strcmp(w[0], "function")) {
            printf(".text\n.globl %s\n%s:\npushq %%rbp\nmovq %%rsp, %%rbp\n", w[1], w[1]);
            params = has("saves-three") ? 3 : count - 2, frame = registers = 0;
            memset(declared, 0, sizeof declared);
            if (has("reuses-labels")) labels = 0;
        } else if (!strcmp(w[0], "var") || !strcmp(w[0], "reg") || !strcmp(w[0], "vet")) {
            declare(w[1], count == 4 ? atoi(w[3] + 2) : 1);
        } else if (!strcmp(w[0], "enddef")) {
            allocate();
        } else if (!strcmp(w[0], "return")) {
            printf("movl %s, %%eax\n", place(w[1]));
            if (!has("caller-saved")) move_registers(0);
            printf("leave\nret\n");
        } else if (!strcmp(w[0], "if")) {
            if (has("before-2023") && count > 2) exit(1);
            test(w);
        } else if (!strcmp(w[0], "endif")) {
            printf(".Lendif%d:\n", labels);
        } else if (count == 6 && !strcmp(w[2], "index")) {
            int offset = 4 * atoi(w[3] + 2);
            address(w[1], "%rcx");
            if (w[0][0] == 'g') printf("movl %d(%%rcx), %%eax\nmovl %%eax, %s\n", offset, place(w[5]));
            else printf("movl %s, %%eax\nmovl %%eax, %d(%%rcx)\n", place(w[5]), offset);
        } else if (count >= 3) {
            if (!strcmp(w[2], "call")) call(w, count);
            else operate(w, count);
            printf("movl %%eax, %s\n", place(w[0]));
        }
    }
    return 0;
}
