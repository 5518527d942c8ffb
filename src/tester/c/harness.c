/* Calls a student's compiler and the code that it makes, and reports what happened. It judges
 * nothing, and is never told the right answers. drivers/harness/ writes its job, reads its
 * report, and defines the macros that the two share.
 *
 * The job, on standard input, is a list of steps:
 *
 *   limits COMPILE CALL       the milliseconds that each may compute; 0 is no limit
 *   form STORES ALLOCATES     which prototype the compiler has
 *   filler BYTE               what the array holds before the compiler writes to it
 *   trace                     from now on, a call that is single-stepped reports each step
 *   redirect FROM END TO      in such a call, the jump between those offsets goes to TO if taken
 *   compile LENGTH TEXT       compiles a program
 *   wrap NEAR COUNT (TYPE ORIGIN CONSTANT)...
 *                             has `cria_func` wrap a new copy of `linbc_f`, which counts as a program
 *   choose                    that program is the one to call, and its code is reported
 *   call FUNCTION STEPS DELAY COUNT ARGUMENT...
 *                             FUNCTION is N for fN, or 0 for the chosen program. With STEPS it is
 *                             single-stepped for so many instructions. DELAY is -1, or asks for a probe.
 *                             An argument is `-1 VALUE`, or a length and an array's elements.
 *   forward STEPS RESULT VALUE...
 *                             calls the chosen wrapper. Each VALUE is an argument or goes in a variable,
 *                             as its parameter's origin says. `linbc_f` returns RESULT.
 *   release                   frees all the code, where the assignment has a function for that
 *
 * The report is a line for each event, on what was standard output. The student's own printing
 * goes to standard error. A student's global may have any everyday name, such as `read` or `error`,
 * so those are not used here. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

/* These let the file be compiled on its own, to be checked. */
#ifndef JUNK
#define JUNK 0
#define SCRATCH_JUNK 0
#define SAVED_JUNK 0
#define PROBED 0
#define BREAKPOINT 0
#define UNSET_VARIABLE 0
#define FENCE 1 /* words on either side of an array, and above the stack */
#define MOST_FUNCTIONS (FUNCTION_COUNT - 1)
#define IN_REGISTER 0
#define ON_STACK 0
#define IN_STATIC_MEMORY 0
#endif

enum {
    PAGE = 4096,
    CODE_SIZE = 16 * PAGE,
    SHOWN_CODE = PAGE,
    STACK_SIZE = 1024 * PAGE,
    FRESH_STACK = 8 * PAGE, /* the part that is filled with junk before each call */
    TRAP_FLAG = 0x100,
    SAVED = 6,         /* rbx, rbp, r12 to r15 */
    FETCH_FAULT = 0x10, /* in the error code of a page fault */
    LONGEST_INSTRUCTION = 15,
    MOST_PROGRAMS = 8,
};

/* NEAR_ADDRESS is within a 32-bit offset of the heap. The other two are over 2 GiB from
 * everything else. */
static const uint64_t NEAR_ADDRESS = 0x61230000, FAR_ADDRESS = 0x2a5b3c4d0000, VARIABLES_ADDRESS = 0x4e6f78910000;

/* The linker points these at the student's functions. */
#define WEAK __attribute__((weak))
extern char linbc_compiler[] WEAK, linbc_release[] WEAK;
#define TEN(X, tens) \
    X(tens##0) X(tens##1) X(tens##2) X(tens##3) X(tens##4) \
    X(tens##5) X(tens##6) X(tens##7) X(tens##8) X(tens##9)
#define FUNCTIONS(X) TEN(X, f) TEN(X, f1) TEN(X, f2) TEN(X, f3)
#define DECLARE(name) extern char name[] WEAK;
#define LIST(name) name,
FUNCTIONS(DECLARE)
static char *const functions[] = {FUNCTIONS(LIST)};
enum { FUNCTION_COUNT = sizeof functions / sizeof *functions };
_Static_assert(FUNCTION_COUNT == MOST_FUNCTIONS + 1, "FUNCTIONS must match MOST_FUNCTIONS");

extern char __executable_start[], __etext[], __data_start[], _end[];
void linbc_backtrace(void) WEAK;

/* What the assembly below reads and writes, at these offsets. */
struct {
    uint64_t target;       /*   0 */
    uint64_t arguments[3]; /*   8 */
    uint64_t stack;        /*  32 */
    uint64_t flags;        /*  40 */
    uint64_t own_stack;    /*  48 */
    uint64_t stack_after;  /*  56 */
    uint64_t before[SAVED]; /*  64 */
    uint64_t after[SAVED];  /* 112 */
    uint64_t scratch;       /* 160 */
    uint64_t more_arguments[3]; /* 168 */
} linbc_registers;

long linbc_call(void);
extern char linbc_return[];

/* Calls the target on another stack, with known values in the registers that it must keep and junk
 * in those that it cannot count on. */
__asm__(".text\n"
        "linbc_call:\n"
        "  push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
        "  lea linbc_registers(%rip), %rax\n"
        "  mov %rsp, 48(%rax); mov 32(%rax), %rsp\n"
        "  mov 8(%rax), %rdi; mov 16(%rax), %rsi; mov 24(%rax), %rdx\n"
        "  mov 64(%rax), %rbx; mov 72(%rax), %rbp; mov 80(%rax), %r12\n"
        "  mov 88(%rax), %r13; mov 96(%rax), %r14; mov 104(%rax), %r15\n"
        "  pushq 40(%rax)\n"
        "  mov 168(%rax), %rcx; mov 176(%rax), %r8; mov 184(%rax), %r9\n"
        "  mov 160(%rax), %rax; mov %rax, %r10; mov %rax, %r11\n"
        "  popfq\n"
        "linbc_enter:\n"
        "  call *linbc_registers(%rip)\n"
        "linbc_return:\n"
        "  lea linbc_registers(%rip), %rcx\n"
        "  mov %rsp, 56(%rcx); mov 48(%rcx), %rsp\n"
        "  mov %rbx, 112(%rcx); mov %rbp, 120(%rcx); mov %r12, 128(%rcx)\n"
        "  mov %r13, 136(%rcx); mov %r14, 144(%rcx); mov %r15, 152(%rcx)\n"
        "  cld\n"
        "  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx\n"
        "  ret\n");

/* What `linbc_f` finds on the page after its own. */
struct record {
    uint64_t calls;        /*  0 */
    uint64_t arguments[3]; /*  8 */
    uint64_t rsp;          /* 32 */
    uint64_t result;       /* 40 */
    uint64_t junk;         /* 48 */
};

extern char linbc_f[], linbc_f_end[];

/* The function that `cria_func` wraps. It records its arguments, and spoils all that a function may. */
__asm__(".text\n"
        "linbc_f:\n"
        "  lea linbc_f+4096(%rip), %rax\n"
        "  incq (%rax); mov %rdi, 8(%rax); mov %rsi, 16(%rax); mov %rdx, 24(%rax); mov %rsp, 32(%rax)\n"
        "  mov 48(%rax), %rcx; mov %rcx, %rdi; mov %rcx, %rsi; mov %rcx, %rdx\n"
        "  mov %rcx, %r8; mov %rcx, %r9; mov %rcx, %r10; mov %rcx, %r11\n"
        "  .rept 16; push %rcx; .endr; add $128, %rsp\n"
        "  mov 40(%rax), %rax\n"
        "  ret\n"
        "linbc_f_end:\n");

/* The assignment's `OrigemValor` and `DescParam`. */
enum { PARAM, FIX, IND };
struct parameter {
    int is_pointer, origin;
    uint64_t value;
};

static long report_file;
static char *job;
static long compile_limit, call_limit, stores_entry, allocates, filler = BREAKPOINT;
static int is_calling;

static struct {
    unsigned char *start, *entry;
    /* For a wrapper. */
    char *f;
    long count;
    struct parameter parameters[3];
} programs[MOST_PROGRAMS], *chosen;
static int program_count;

static int *stack_top;

/* The state of single-stepping a call. */
static long steps_left, is_traced, redirect_from = -1, redirect_end, redirect_to;
static uint64_t code_start, last_rip, last_rsp;
static int has_reported_alignment, has_reported_own_text;

/* A probe finds where a variable is stored. Its program keeps a known value in the variable, and
 * writes two markers into its last array to signal that. `delay` instructions after the first
 * marker, each copy of the value is raised by IN_REGISTER, ON_STACK or IN_STATIC_MEMORY steps. The
 * result then tells which copy the code used. The value is PROBED, or else the address of the first
 * of two arrays. */
static struct {
    int *markers;
    int unmarked[2];
    int value, step;
    long delay;
} *probe;

static void report(const char *format, ...) {
    char line[512];
    va_list values;
    va_start(values, format);
    int length = vsnprintf(line, sizeof line, format, values);
    va_end(values);
    syscall(SYS_write, report_file, line, length);
}

/* Zeros between two pages that cannot be touched, at `wanted` if that is free. */
static void *fenced_at(uint64_t wanted, size_t size) {
    size = (size + PAGE - 1) / PAGE * PAGE;
    char *pages = mmap((void *)wanted, size + 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + PAGE, size, PROT_READ | PROT_WRITE | PROT_EXEC)) {
        report("unable to map executable memory\n");
        _exit(1);
    }
    return pages + PAGE;
}

static void *fenced(size_t size) { return fenced_at(0, size); }

/* Copies as much as can be read, and returns how much that was. The kernel stops where the memory
 * ends, where we would crash. */
static long copy_readable(void *to, const void *from, long length) {
    static long file = -1;
    if (file < 0) file = syscall(SYS_memfd_create, "copy", 0);
    length = syscall(SYS_pwrite64, file, from, length, 0);
    return length > 0 ? syscall(SYS_pread64, file, to, length, 0) : 0;
}

static void report_bytes(const unsigned char *bytes, long length) {
    static char hex[2 * SHOWN_CODE + 1];
    for (long at = 0; at < 2 * length; at++)
        hex[at] = "0123456789abcdef"[bytes[at / 2] >> (at % 2 ? 0 : 4) & 15];
    hex[2 * length] = '\n';
    syscall(SYS_write, report_file, hex, 2 * length + 1);
}

/* On the courses' machines, whatever could be read could be executed. Containers forbid asking the
 * kernel for that, so each page is made executable when code first runs in it. */
static int make_executable(const void *address) {
    char byte, *page = (char *)((uintptr_t)address / PAGE * PAGE);
    if (!copy_readable(&byte, address, 1)) return 0;
    return mprotect(page, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC) == 0;
}

static int is_own_text(uint64_t address) {
    return address >= (uint64_t)__executable_start && address < (uint64_t)__etext;
}

static void set_limit(long milliseconds) {
    struct itimerval timer = {{0, 0}, {milliseconds / 1000, milliseconds % 1000 * 1000}};
    setitimer(ITIMER_PROF, &timer, NULL);
}

static long number(void) { return strtol(job, &job, 10); }

static uint64_t bits(void) { return strtoull(job, &job, 10); }

static int next_step_is(const char *word) {
    job += strspn(job, " \n");
    if (strncmp(job, word, strlen(word)) != 0) return 0;
    job += strlen(word);
    return 1;
}

static void raise_copies(int *start, int *end, int steps) {
    for (int *at = start; at < end; at++)
        if (*at == probe->value) *at += steps * probe->step;
}

static void look_for_the_value(greg_t *registers) {
    if (probe->markers[0] == probe->unmarked[0] || probe->delay-- != 0) return;
    if (probe->markers[1] != probe->unmarked[1]) return;
    int *lowest = stack_top - FRESH_STACK / sizeof(int);
    for (int at = REG_R8; at < REG_RSP; at++)
        if ((int)registers[at] == probe->value) registers[at] += IN_REGISTER * probe->step;
    for (int *at = lowest; at < stack_top; at++)
        if (*at == probe->value) report("slot %ld\n", (long)at);
    raise_copies(lowest, stack_top, ON_STACK);
    raise_copies((int *)__data_start, (int *)_end, IN_STATIC_MEMORY);
    report("probed %lld %lld %ld\n", registers[REG_RBP], registers[REG_RSP], (long)stack_top);
}

/* The registers, in the order of `gregs`, and the bytes of the instruction that runs next. */
static void report_step(const greg_t *r) {
    unsigned char bytes[LONGEST_INSTRUCTION];
    report("step %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld %lld x",
           r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9], r[10], r[11], r[12], r[13],
           r[14], r[15], r[REG_RIP]);
    report_bytes(bytes, copy_readable(bytes, (void *)r[REG_RIP], sizeof bytes));
}

static void redirect(greg_t *registers) {
    if (last_rip == code_start + redirect_from &&
        (uint64_t)registers[REG_RIP] != code_start + redirect_end)
        registers[REG_RIP] = code_start + redirect_to;
}

/* Runs after each instruction of a call that is being single-stepped. */
static void on_step(greg_t *registers) {
    if (redirect_from >= 0) redirect(registers);
    if (is_traced) report_step(registers);
    uint64_t rip = registers[REG_RIP], rsp = registers[REG_RSP];
    if (rip == (uint64_t)linbc_return || --steps_left == 0) registers[REG_EFL] &= ~TRAP_FLAG;
    /* A call has just pushed the address that follows it. */
    int is_call = rsp == last_rsp - 8 && *(uint64_t *)rsp - last_rip < 16;
    for (int at = 1; is_call && last_rsp % 16 != 0 && at < FUNCTION_COUNT; at++)
        if (rip == (uint64_t)functions[at] && !has_reported_alignment++)
            report("misaligned %d %d %lu\n", at, (int)(last_rsp % 16), last_rip);
    if (chosen && is_own_text(rip) && rip != (uint64_t)linbc_return && !has_reported_own_text++)
        report("own-text\n");
    last_rip = rip, last_rsp = rsp;
    if (probe) look_for_the_value(registers);
}

static void on_signal(int signal_number, siginfo_t *info, void *context) {
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (signal_number == SIGTRAP && info->si_code == TRAP_TRACE && steps_left > 0) {
        on_step(registers);
        return;
    }
    int is_fetch = signal_number == SIGSEGV && registers[REG_ERR] & FETCH_FAULT;
    if (is_fetch && info->si_code == SEGV_ACCERR && make_executable(info->si_addr)) return;
    long stack_limit = (long)(stack_top + 4 * FENCE) - STACK_SIZE;
    int overflows = signal_number == SIGSEGV && is_calling && !is_fetch &&
                    labs(registers[REG_RSP] - stack_limit) < PAGE;
    report("signal %d %lld %d\n", signal_number, registers[REG_RIP], overflows);
    if (!is_calling && signal_number != SIGPROF && linbc_backtrace) linbc_backtrace();
    _exit(1);
}

/* Reports as much code as can be read. In our array, that is up to the last byte written. */
static void report_code(void) {
    static unsigned char bytes[SHOWN_CODE];
    unsigned char *start = chosen->start, *entry = chosen->entry;
    if (is_own_text((uint64_t)entry)) {
        report("own-text\n");
        return;
    }
    long length = CODE_SIZE;
    int is_in_array = !allocates && ((uint64_t)(entry - start) < CODE_SIZE || !copy_readable(bytes, entry, 1));
    if (!is_in_array && (uint64_t)(entry - start) >= SHOWN_CODE) start = entry;
    code_start = (uint64_t)start;
    while (is_in_array && length > 0 && start[length - 1] == filler) length--;
    report("code %ld %ld %ld x", (long)start, (long)entry, is_in_array ? length : -1);
    report_bytes(bytes, copy_readable(bytes, start, length < SHOWN_CODE ? length : SHOWN_CODE));
}

/* Zeroes the stack, so that the harness's own data cannot affect the compiler. A compiler that
 * relies on an unset local being 0 still fails on its second compilation. */
__attribute__((noinline)) static void clear_the_stack(void) {
    char below[16 * PAGE];
    explicit_bzero(below, sizeof below);
}

/* Returns the array for the code, in the form that has one. It is inlined so that no frame of its
 * own lies where the compiler's will. */
__attribute__((always_inline)) static inline unsigned char *begin_compilation(uint64_t wanted) {
    unsigned char *start = allocates ? NULL : memset(fenced_at(wanted, CODE_SIZE), filler, CODE_SIZE);
    report("compiling\n");
    set_limit(compile_limit);
    if (program_count == 0) clear_the_stack();
    return start;
}

static void end_compilation(unsigned char *start, unsigned char *entry) {
    set_limit(0);
    if (entry == NULL) {
        report("refused\n");
        exit(1);
    }
    programs[program_count].start = start, programs[program_count++].entry = entry;
}

static void compile_one(void) {
    long length = number(), source = syscall(SYS_memfd_create, "program", 0);
    syscall(SYS_pwrite64, source, job + 1, length, 0);
    job += 1 + length;
    FILE *file = fdopen(source, "r");
    unsigned char *start = begin_compilation(0), *entry = NULL;
    if (stores_entry) {
        void (*compiler)(FILE *, void *, void *) = (void *)linbc_compiler;
        compiler(file, allocates ? (void *)&start : start, &entry);
    } else {
        unsigned char *(*compiler)(FILE *, void *) = (void *)linbc_compiler;
        entry = compiler(file, start);
        if (allocates) start = entry;
    }
    end_compilation(start, entry);
}

static void wrap_one(void) {
    /* Every wrapper is described in the same array. It has three entries whatever the count. */
    static struct parameter parameters[3];
    long is_near = number(), count = number(), offset = program_count * 4 * CODE_SIZE;
    char *f = fenced_at((is_near ? NEAR_ADDRESS : FAR_ADDRESS) + offset, 2 * PAGE);
    uint64_t *variables = fenced_at(VARIABLES_ADDRESS + offset, PAGE);
    memcpy(f, linbc_f, linbc_f_end - linbc_f);
    memset(parameters, 0, sizeof parameters);
    for (int at = 0; at < count; at++) {
        struct parameter *own = &parameters[at];
        own->is_pointer = number(), own->origin = number(), own->value = bits();
        variables[2 * at] = UNSET_VARIABLE;
        /* The assignment's examples leave unset whatever is not used. */
        if (!own->is_pointer) own->value |= (uint64_t)JUNK << 32;
        if (own->origin == PARAM) own->value = (uint64_t)JUNK << 32 | JUNK;
        if (own->origin == IND) own->value = (uint64_t)&variables[2 * at];
    }
    programs[program_count].f = f, programs[program_count].count = count;
    memcpy(programs[program_count].parameters, parameters, sizeof parameters);
    unsigned char *start = begin_compilation(is_near ? NEAR_ADDRESS + offset + CODE_SIZE : 0);
    unsigned char *(*generator)(void *, void *, int, void *) = (void *)linbc_compiler;
    unsigned char *returned = generator(f, parameters, count, start);
    end_compilation(allocates ? returned : start, allocates ? returned : start);
}

static void report_wrapper(void) {
    const struct parameter *own = chosen->parameters;
    report("wraps %ld %ld %ld %ld\n", (long)chosen->f, own[0].value, own[1].value, own[2].value);
}

static int is_junk(const int *words) {
    for (int at = 0; at < FENCE; at++)
        if (words[at] != JUNK) return 0;
    return 1;
}

static void fill_with_junk(int *start, int *end) {
    while (start < end) *start++ = JUNK;
}

static void start_probe(int *markers, long delay) {
    int *earlier_array = probe ? probe->markers : NULL;
    probe = fenced(sizeof *probe);
    probe->markers = markers;
    memcpy(probe->unmarked, markers, sizeof probe->unmarked);
    probe->value = earlier_array ? (int)(intptr_t)earlier_array : PROBED;
    probe->step = earlier_array ? sizeof(int) : 1;
    probe->delay = delay;
}

/* Reads its elements from the job. It has junk on either side, to show a write beyond it. */
static int *next_array(long length) {
    int *array = (int *)fenced((length + 2 * FENCE) * sizeof(int)) + FENCE;
    fill_with_junk(array - FENCE, array + length + FENCE);
    for (long index = 0; index < length; index++) array[index] = number();
    return array;
}

/* The target and its arguments have been set. */
static long call_target(long steps) {
    fill_with_junk(stack_top - FRESH_STACK / sizeof(int), stack_top + FENCE);
    for (int at = 0; at < SAVED; at++) linbc_registers.before[at] = SAVED_JUNK + 0x101 * at;
    linbc_registers.scratch = SCRATCH_JUNK;
    linbc_registers.stack = (uint64_t)stack_top;
    linbc_registers.flags = steps ? TRAP_FLAG : 0;
    steps_left = steps, last_rip = last_rsp = 0, has_reported_alignment = 0;

    report("calling\n");
    set_limit(call_limit);
    is_calling = 1;
    long result = linbc_call();
    is_calling = 0;
    set_limit(0);
    probe = NULL;
    return result;
}

static void report_return(long result) {
    int lost = 0;
    for (int at = 0; at < SAVED; at++)
        lost |= (linbc_registers.after[at] != linbc_registers.before[at]) << at;
    long drift = linbc_registers.stack_after - linbc_registers.stack;
    report("returned %ld %d %ld %d\n", result, lost, drift, is_junk(stack_top));
}

static void call_one(void) {
    long function = number(), steps = number(), delay = number(), count = number();
    long lengths[3] = {-1, -1, -1};
    int *arrays[3] = {NULL};
    for (int at = 0; at < 3; at++) {
        if (at >= count) {
            linbc_registers.arguments[at] = (uint32_t)JUNK;
        } else if ((lengths[at] = number()) < 0) {
            linbc_registers.arguments[at] = (uint32_t)number();
        } else {
            arrays[at] = next_array(lengths[at]);
            linbc_registers.arguments[at] = (uint64_t)arrays[at];
            if (delay >= 0) start_probe(arrays[at], delay);
        }
    }
    /* A call with more than three arguments has only integers. */
    for (int at = 3; at < 6; at++)
        linbc_registers.more_arguments[at - 3] = at < count ? (number(), (uint32_t)number()) : SCRATCH_JUNK;
    linbc_registers.target = (uint64_t)(function ? (void *)functions[function] : chosen->entry);
    if (!linbc_registers.target) {
        report("undefined %ld\n", function);
        _exit(1);
    }
    long result = call_target(steps);
    for (int at = 0; at < 3; at++) {
        if (!arrays[at]) continue;
        report("array %d", is_junk(arrays[at] - FENCE) && is_junk(arrays[at] + lengths[at]));
        for (long index = 0; index < lengths[at]; index++) report(" %d", arrays[at][index]);
        report("\n");
    }
    report_return(result);
}

static void forward_one(void) {
    struct record *record = (void *)(chosen->f + PAGE);
    long steps = number(), passed = 0;
    *record = (struct record){.result = bits(), .junk = SCRATCH_JUNK};
    for (int at = 0; at < 3; at++)
        linbc_registers.arguments[at] = (uint32_t)JUNK, linbc_registers.more_arguments[at] = SCRATCH_JUNK;
    for (int at = 0; at < chosen->count; at++) {
        const struct parameter *own = &chosen->parameters[at];
        uint64_t value = bits();
        if (own->origin == PARAM) linbc_registers.arguments[passed++] = value;
        if (own->origin == IND) memcpy((void *)own->value, &value, own->is_pointer ? 8 : 4);
    }
    linbc_registers.target = (uint64_t)chosen->entry;
    long result = call_target(steps);
    const uint64_t *received = record->arguments;
    report("received %ld %ld %ld %ld\n", record->calls, received[0], received[1], received[2]);
    if (record->calls && record->rsp % 16 != 8) report("misaligned 0 %ld 0\n", (record->rsp + 8) % 16);
    report_return(result);
}

static void release_all(void) {
    void (*release)(void *) = (void *)linbc_release;
    report("releasing\n");
    set_limit(compile_limit);
    for (int at = 0; release && at < program_count; at++) release(programs[at].start);
    set_limit(0);
}

/* This comes before any constructor of the student's. */
__attribute__((constructor(101))) static void prepare(void) {
    report_file = syscall(SYS_fcntl, 1, 0 /* F_DUPFD */, 60);
    syscall(SYS_dup2, 2, 1);

    long length = syscall(SYS_lseek, 0, 0, SEEK_END);
    job = fenced(length + 1);
    syscall(SYS_pread64, 0, job, length, 0);
    stack_top = (int *)((char *)fenced(STACK_SIZE) + STACK_SIZE) - 4 * FENCE;

    stack_t stack = {.ss_sp = fenced(16 * PAGE), .ss_size = 16 * PAGE};
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT, SIGPROF};
    sigaltstack(&stack, NULL);
    for (size_t at = 0; at < sizeof signals / sizeof *signals; at++)
        sigaction(signals[at], &action, NULL);
}

int main(void) {
    for (;;) {
        if (next_step_is("limits")) {
            compile_limit = number(), call_limit = number();
        } else if (next_step_is("form")) {
            stores_entry = number(), allocates = number();
        } else if (next_step_is("filler")) {
            filler = number();
        } else if (next_step_is("trace")) {
            is_traced = 1;
        } else if (next_step_is("redirect")) {
            redirect_from = number(), redirect_end = number(), redirect_to = number();
        } else if (next_step_is("compile")) {
            compile_one();
        } else if (next_step_is("wrap")) {
            wrap_one();
        } else if (next_step_is("forward")) {
            forward_one();
        } else if (next_step_is("choose")) {
            chosen = &programs[program_count - 1];
            /* A debugger would stop at the fault that otherwise does this. */
            if (!is_own_text((uint64_t)chosen->entry)) make_executable(chosen->entry);
            report_code();
            if (chosen->f) report_wrapper();
        } else if (next_step_is("call")) {
            call_one();
        } else if (next_step_is("release")) {
            release_all();
        } else {
            report("done\n");
            fflush(stdout);
            _exit(0);
        }
    }
}
