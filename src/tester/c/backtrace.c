/* Linked into a student's C. When that dies, this writes the address of each active call to standard
 * error, and build/program.rs turns the addresses into lines of the student's source. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <unwind.h>

/* build/program.rs defines it. This lets the file be compiled on its own, to be checked. */
#ifndef FRAME_PREFIX
#define FRAME_PREFIX ""
#endif

enum { MOST_FRAMES = 32, STACK_SIZE = 1 << 16 };

static _Unwind_Reason_Code write_frame(struct _Unwind_Context *context, void *frames_left) {
    int was_interrupted;
    unsigned long address = _Unwind_GetIPInfo(context, &was_interrupted);
    char line[64];
    /* A return address lies after its call, and may belong to the next line. */
    int length = snprintf(line, sizeof line, FRAME_PREFIX "%lu", address - !was_interrupted);
    syscall(SYS_write, 2, line, length);
    return --*(int *)frames_left > 0 ? _URC_NO_REASON : _URC_END_OF_STACK;
}

void linbc_backtrace(void) {
    int frames_left = MOST_FRAMES;
    _Unwind_Backtrace(write_frame, &frames_left);
}

/* The signal has its default action again, so raising it ends the process. */
static void on_fault(int signal_number) {
    linbc_backtrace();
    raise(signal_number);
}

/* The harness and the sanitizers set their own handlers earlier, and those stay. */
__attribute__((constructor(102))) static void catch_faults(void) {
    static char stack_space[STACK_SIZE];
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK | SA_RESETHAND}, old;
    sigaction(SIGSEGV, NULL, &old);
    if (old.sa_handler != SIG_DFL) return;
    sigaltstack(&(stack_t){.ss_sp = stack_space, .ss_size = sizeof stack_space}, NULL);
    for (size_t at = 0; at < sizeof signals / sizeof *signals; at++)
        sigaction(signals[at], &action, NULL);
}
