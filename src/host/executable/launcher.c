/* Starts an executable the way `linbc run` starts a program. Macros describe the program:
 *
 *   FUNCTION    the symbol of a LinB or BPL function; without it the program has its own main,
 *               and under --checks is linked with --wrap=main
 *   PARAMETERS  a letter for each of its parameters: i for an integer, a for an array
 *   NEEDED      how many arguments must be given
 *   STACK_SIZE  under --checks, the size of a stack whose exhaustion is reported
 *   SOURCE      the file that this report names
 *
 * Its own symbols start with linbc_, which leaves every plain name to the program.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

static void linbc_stop(int status, const char *message) {
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, message);
    _exit(status);
}

/* A limit on file size is to be a failed write, with a message. */
__attribute__((constructor)) static void linbc_start_output(void) { signal(SIGXFSZ, SIG_IGN); }

/* The runtime reports the writes that fail while the program runs. */
__attribute__((destructor)) static void linbc_finish_output(void) {
    if (fflush(stdout) != 0)
        linbc_stop(1, "the output could not be written");
}

#ifdef STACK_SIZE
enum { GUARD_SIZE = 1 << 20 };
static uintptr_t linbc_guard;

static void linbc_report_fault(int number, siginfo_t *info, void *context) {
    (void)context;
    const char *message = "invalid memory access: an index is outside its array";
    if (number == SIGFPE)
        message = "division by zero or overflow";
    else if ((uintptr_t)info->si_addr - linbc_guard < GUARD_SIZE)
        message = "stack overflow: the recursion is too deep or never ends";
    fflush(stdout);
    fprintf(stderr, "%s: %s\n", SOURCE, message);
    _exit(1);
}

/* Pages are given only as they are touched. Under a memory cap, a smaller stack must do. */
static stack_t linbc_map_stack(void) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    for (size_t size = STACK_SIZE; size > 2 * GUARD_SIZE; size = size / 4 * 3 & -GUARD_SIZE) {
        char *start = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
        if (start != MAP_FAILED && mprotect(start, GUARD_SIZE, PROT_NONE) == 0)
            return (stack_t){.ss_sp = start, .ss_size = size};
    }
    linbc_stop(1, "there is no memory for a stack");
    return (stack_t){0};
}

static void linbc_launch(void (*call)(void)) {
    static char handler_stack[1 << 17];
    sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
    struct sigaction action = {.sa_sigaction = linbc_report_fault};
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigaction(SIGFPE, &action, NULL);

    ucontext_t here, program;
    getcontext(&program);
    program.uc_stack = linbc_map_stack();
    program.uc_link = &here;
    linbc_guard = (uintptr_t)program.uc_stack.ss_sp;
    makecontext(&program, call, 0);
    swapcontext(&here, &program);
}
#else
#define linbc_launch(call) call()
#endif

#ifdef FUNCTION
enum { MOST = sizeof PARAMETERS - 1 };
/* The declared arguments, and then the length of each array among them. */
static intptr_t linbc_arguments[6];
static size_t linbc_lengths[3];
static int linbc_result;

int linbc_function(intptr_t, intptr_t, intptr_t, intptr_t, intptr_t, intptr_t) __asm__(FUNCTION);

static void linbc_call_program(void) {
    intptr_t *word = linbc_arguments;
    for (int at = 0, next = MOST; at < MOST; at++)
        if (PARAMETERS[at] == 'a')
            word[next++] = (intptr_t)linbc_lengths[at];
    linbc_result = linbc_function(word[0], word[1], word[2], word[3], word[4], word[5]);
}

/* Reads the integer at `*text`, which a comma or the end must follow, and moves past both. */
static int linbc_read_integer(char **text, int position, int in_list) {
    char *start = *text, message[96];
    errno = 0;
    long value = strtol(start, text, 10);
    int is_number = *text != start;
    *text += strspn(*text, " ");
    if (in_list && **text == ',' && (*text)[1])
        ++*text;
    else if (**text)
        is_number = 0;
    if (!is_number || errno || value < INT_MIN || value > INT_MAX) {
        const char *kind = in_list ? "a list of 32-bit integers, as 1,2,3" : "a 32-bit integer";
        snprintf(message, sizeof message, "argument %d must be %s", position + 1, kind);
        linbc_stop(2, message);
    }
    return (int)value;
}

/* The array ends at a page that cannot be touched, so an index past it faults. */
static int *linbc_read_array(char *text, int position) {
    size_t length = *text != 0;
    for (const char *at = text; *at; at++)
        length += *at == ',';
    size_t page = 4096, size = (length * sizeof(int) + page - 1) / page * page;
    char *start = mmap(NULL, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED || mprotect(start + page, size, PROT_READ | PROT_WRITE) != 0)
        linbc_stop(1, "there is no memory for an array");
    int *array = (int *)(start + page + size) - length;
    for (size_t index = 0; index < length; index++)
        array[index] = linbc_read_integer(&text, position, 1);
    linbc_lengths[position] = length;
    return array;
}

static void linbc_print_array(const int *array, size_t length) {
    for (size_t index = 0; index < length; index++)
        printf("%s%d", index ? "," : "", array[index]);
    printf("\n");
}

int main(int argc, char **argv) {
    char **words = argv + 1 + (argc > 1 && strcmp(argv[1], "--") == 0);
    int given = (int)(argv + argc - words);
    if (given < NEEDED) {
        char message[64];
        const char *plural = NEEDED == 1 ? "" : "s";
        snprintf(message, sizeof message, "needs %d argument%s, but got %d", NEEDED, plural, given);
        linbc_stop(2, message);
    }
    if (given > MOST) {
        fprintf(stderr, "%s: warning: only %d of the arguments can be used\n", argv[0], MOST);
        given = MOST;
    }
    for (int at = 0; at < given; at++)
        linbc_arguments[at] = PARAMETERS[at] == 'a' ? (intptr_t)linbc_read_array(words[at], at)
                                                    : linbc_read_integer(&words[at], at, 0);
    linbc_launch(linbc_call_program);
    printf("%d\n", linbc_result);
    for (int at = 0; at < given; at++)
        if (PARAMETERS[at] == 'a')
            linbc_print_array((const int *)linbc_arguments[at], linbc_lengths[at]);
    if (ferror(stdout))
        linbc_stop(1, "the output could not be written");
    return 0;
}
#elif defined STACK_SIZE
static int linbc_result;

int __real_main(void);

static void linbc_call_program(void) { linbc_result = __real_main(); }

int __wrap_main(void) {
    linbc_launch(linbc_call_program);
    return linbc_result;
}
#endif
