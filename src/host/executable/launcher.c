/* Starts an executable the way `linbc run` starts a program. Macros describe the program:
 *
 *   FUNCTION      the symbol of a LinB or BPL function; without it the program has its own main,
 *                 and is linked with --wrap=main
 *   PARAMETERS    a letter for each of its parameters: i for an integer, a for an array
 *   NEEDED        how many arguments must be given
 *   INITIALISER   the symbol of a function that computes the globals' initial values, if there is one
 *   SOURCE        the file that messages name
 *   STACK_SIZE    the size of the program's stack
 *   ENTRY_OFFSET  where FUNCTION or main starts in the program's code
 *   LINE_TABLE    a string that holds an array of struct linbc_row
 *   NAMES         the functions' names, each with a final zero byte
 *   MISSING_CALLS_NOTE  what to print after a list of calls that may be incomplete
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
#include <unwind.h>

#ifdef FUNCTION
int linbc_entry(intptr_t, intptr_t, intptr_t, intptr_t, intptr_t, intptr_t) __asm__(FUNCTION);
#else
int linbc_entry(void) __asm__("__real_main");
#endif

static void linbc_stop(int status, const char *message) {
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, message);
    _exit(status);
}

/* The code from `offset` on belongs to this line of this function. Inlined code has several rows
 * with one offset, the innermost call first. The runtime's code has line 0, and so has the last
 * row, which marks the end. The flags are those of ActiveCall in active_calls.rs. */
struct linbc_row {
    uint32_t offset, line, name;
    uint8_t is_loop, is_tail_call_target, callee_makes_tail_calls, is_outlined;
};
static const union {
    char bytes[sizeof LINE_TABLE];
    struct linbc_row rows[sizeof LINE_TABLE / sizeof(struct linbc_row)];
} linbc_table = {LINE_TABLE};
enum { ROWS = sizeof linbc_table.rows / sizeof(struct linbc_row) };

/* The active calls, innermost first. The limits are those of `linbc run`. */
enum { MOST_KEPT = 1000, MOST_LINES = 12, MOST_COUNTED = 1000000 };
static const struct linbc_row *linbc_calls[MOST_KEPT];
static int linbc_call_count, linbc_may_lack_calls, linbc_is_tail_call_target, linbc_is_outlined;

/* An executable has no Rust in it, so this repeats `explain` in cli/stopped.rs. */
static void linbc_note_call(const struct linbc_row *call) {
    linbc_may_lack_calls |= call->is_loop || (linbc_is_tail_call_target && call->callee_makes_tail_calls);
    linbc_is_tail_call_target = call->is_tail_call_target;
    /* The frame after an outlined part's is that of the same call. */
    int is_same_call = linbc_is_outlined;
    linbc_is_outlined = call->is_outlined;
    if (is_same_call)
        return;
    if (linbc_call_count < MOST_KEPT)
        linbc_calls[linbc_call_count] = call;
    linbc_call_count++;
}

static _Unwind_Reason_Code linbc_note_frame(struct _Unwind_Context *frame, void *unused) {
    (void)unused;
    const struct linbc_row *rows = linbc_table.rows;
    /* A return address lies just past its call, but a signal gives the instruction itself. */
    int is_exact;
    uintptr_t address = _Unwind_GetIPInfo(frame, &is_exact);
    uintptr_t offset = address - !is_exact - ((uintptr_t)linbc_entry - ENTRY_OFFSET);
    if (offset >= rows[ROWS - 1].offset)
        return linbc_call_count > 0 ? _URC_END_OF_STACK : _URC_NO_REASON;

    int first = 0, end = ROWS - 1;
    while (end - first > 1) {
        int middle = (first + end) / 2;
        *(rows[middle].offset <= offset ? &first : &end) = middle;
    }
    while (first > 0 && rows[first - 1].offset == rows[first].offset)
        first--;
    for (int at = first; at < end && rows[at].line != 0; at++)
        linbc_note_call(&rows[at]);
    return linbc_call_count > MOST_KEPT + MOST_COUNTED ? _URC_END_OF_STACK : _URC_NO_REASON;
}

/* Equal calls in a row share a line. */
static void linbc_list_calls(void) {
    _Unwind_Backtrace(linbc_note_frame, NULL);
    linbc_may_lack_calls |= linbc_is_tail_call_target;
    if (linbc_call_count <= 1 && !linbc_may_lack_calls)
        return;
    int kept = linbc_call_count < MOST_KEPT ? linbc_call_count : MOST_KEPT, shown = 0;
    for (int lines = 0; lines < MOST_LINES && shown < kept; lines++) {
        const struct linbc_row *call = linbc_calls[shown];
        const char *relation = shown == 0 ? "in" : "called from";
        int same = 0;
        while (shown < kept && linbc_calls[shown]->line == call->line &&
               linbc_calls[shown]->name == call->name)
            shown++, same++;
        fprintf(stderr, "  %s %s at %s:%u", relation, &NAMES[call->name], SOURCE, call->line);
        fprintf(stderr, same > 1 ? " (%d calls deep)\n" : "\n", same);
    }
    if (linbc_call_count - shown > MOST_COUNTED)
        fprintf(stderr, "  and from over a million more\n");
    else if (linbc_call_count > shown)
        fprintf(stderr, "  and from %d more\n", linbc_call_count - shown);
    if (linbc_may_lack_calls)
        fprintf(stderr, "%s", MISSING_CALLS_NOTE);
}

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
    linbc_list_calls();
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
    /* With this ignored, a limit on file size is a failed write, which gets a message. */
    signal(SIGXFSZ, SIG_IGN);
    /* A failed check ends in exit. After a normal end there are no calls to list. */
    atexit(linbc_list_calls);

    ucontext_t here, program;
    getcontext(&program);
    program.uc_stack = linbc_map_stack();
    program.uc_link = &here;
    linbc_guard = (uintptr_t)program.uc_stack.ss_sp;
    makecontext(&program, call, 0);
    swapcontext(&here, &program);
}

#ifdef FUNCTION
enum { MOST = sizeof PARAMETERS - 1 };
/* The declared arguments, and then the length of each array among them. */
static intptr_t linbc_arguments[6];
static size_t linbc_lengths[3];
static int linbc_result;

static void linbc_call_program(void) {
    intptr_t *word = linbc_arguments;
    for (int at = 0, next = MOST; at < MOST; at++)
        if (PARAMETERS[at] == 'a')
            word[next++] = (intptr_t)linbc_lengths[at];
    linbc_result = linbc_entry(word[0], word[1], word[2], word[3], word[4], word[5]);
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
    if (fflush(stdout) == 0 && !ferror(stdout))
        return 0;
    fprintf(stderr, "%s: the output could not be written: %m\n", SOURCE);
    return 1;
}
#else
static int linbc_result;

static void linbc_call_program(void) {
#ifdef INITIALISER
    extern int linbc_initialise(void) __asm__(INITIALISER);
    linbc_initialise();
#endif
    linbc_result = linbc_entry();
}

int __wrap_main(void) {
    linbc_launch(linbc_call_program);
    return linbc_result;
}
#endif
