### What `linbc test` says of one fault: the run, what was expected and got, the cause, and the annotations.

fault_title = { $headline }, first met in { $topic }
fault_does_not_build = it does not build
fault_headline_builds = no working code for a valid program
fault_headline_result = a wrong result
fault_headline_crash = a crash
fault_headline_hang = it does not end
fault_headline_saved_registers = the caller's registers or stack are not restored
fault_headline_alignment = the stack is not aligned at a call
fault_headline_memory = a memory error in your C
fault_headline_placement = a value is kept in the wrong place
fault_headline_frame_comments = the comments do not describe the frame

## A run, and its answer.

fault_no_input = no input
fault_input = input { $words }
fault_wrapper_call =
    { $count ->
        [0] wrapper({ $arguments })
        [one] wrapper({ $arguments }), while the IND variable holds { $values }
       *[other] wrapper({ $arguments }), while the IND variables hold { $values }
    }
fault_no_output = nothing
fault_forwarded = a call of f({ $arguments }), and the result { $result }

## What was expected.

fault_expected_registers = { $registers } as before the call
fault_expected_stack = the caller's stack as before the call
fault_expected_alignment = %rsp is a multiple of 16 at each call
fault_expected_bounds = every access stays inside its array or block
fault_expected_declared_saves = only the parameters that the function declares are saved
fault_expected_comment = a comment with the offset of { $subject }, before the frame is allocated
fault_in_register = { $variable } in a register
fault_on_stack = { $variable } on the stack
fault_in_static_memory = { $variable } in static memory

## The part of a submission that was running. Each is the $actor of the sentences below.

fault_actor_compiler = the compiler
fault_actor_translator = the translator
fault_actor_interpreter = the interpreter
fault_actor_code = the code
fault_actor_release = the function that frees the code
fault_actor_build = the build

## What came of it.

fault_wrong_answer = { $answer }
fault_segmentation = { $actor } dies of a segmentation fault
fault_illegal_instruction = { $actor } dies of an illegal instruction
fault_division = { $actor } dies of a division fault
fault_abort = { $actor } aborts
fault_breakpoint = { $actor } dies of a breakpoint instruction
fault_forbidden_call = { $actor } dies of a forbidden system call
fault_signal = { $actor } dies of signal { $signal }
fault_endless = { $actor } does not end
fault_waits = { $actor } waits, and does not end
fault_endless_output = { $actor } prints without end
fault_too_much_memory = { $actor } takes more than 1 GiB of memory
fault_too_many_processes = { $actor } starts more than 64 processes or threads
fault_too_many_files = { $actor } fills its folder with files
fault_exits = { $actor } exits with status { $status }
fault_prints_nothing =
    { $status ->
        [0] { $actor } prints nothing
       *[other] { $actor } prints nothing, and exits with status { $status }
    }
fault_prints_no_integer = the interpreter prints no integer
fault_wrapper_calls =
    { $times ->
        [0] the wrapper returns without calling f
       *[other] the wrapper calls f { $times } times
    }
fault_writes_outside_array = the right result, but a write outside an array
fault_returns_null = the compiler gives NULL for the function
fault_generates_no_code = no code was generated: a C function of the compiler's own runs the program
fault_does_not_assemble = assembly that does not build
fault_undefined_function = `{ $name }` is not a global symbol
fault_does_not_load = code that does not load
fault_machine_stops = the machine stops: { $reason }
fault_array_is_empty = nothing was written to the array
fault_nothing_at_start = nothing was written at the array's start, which is the entry; the code begins at byte { $first }
fault_nothing_at_entry = the entry points to byte { $entry } of the array, where nothing was written
fault_entry_is_not_code = the entry points to address { $address }, where there is no code
fault_runs_past_end = the code runs past its last byte
fault_leaves_code = the code goes to an address outside itself
fault_stack_overflow = the stack ran out
fault_registers_changed = { $registers } changed
fault_stack_pointer_moved = %rsp moved by { $bytes } bytes
fault_writes_caller_stack = a write above the return address
fault_misaligned = %rsp is { $remainder } above a multiple of 16 at `call { $function }`
fault_saves_undeclared = %{ $register } is saved too
fault_comment_missing = none, though { $subject } is at { $place }
fault_comment_late = one only after that
fault_comment_wrong = one that says { $claimed }, but { $subject } is at { $place }

## Errors in the student's own C.

fault_write_past_variable = a write past the end of `{ $name }`
fault_read_past_variable = a read past the end of `{ $name }`
fault_write_outside = a write outside an array or a block
fault_read_outside = a read outside an array or a block
fault_bad_index = index { $index } is outside an array of type `{ $array_type }`
fault_use_after_free = a block is used after it was freed
fault_bad_free = `free` is given something that is not an allocated block
fault_line_in_function = { $file }:{ $line }, in { $function }:  { $text }

## Causes.

cause_scratch_register = that is what %eax, %ecx and %r8d to %r11d held before the call
cause_stack = that is what the stack and the unused arguments held before the call
cause_saved_register = that is what a callee-saved register held before the call
cause_offset_too_large = the jump's distance, { $needed }, does not fit in a signed byte, and became { $stored }; use a 32-bit offset
cause_jump_overshoots = the jump is off by its own length, { $length } bytes; an offset counts from the end of the jump
cause_jump_falls_short = the jump falls short by its own length, { $length } bytes; an offset counts from the end of the jump
cause_jump_off_by_operand =
    the jump is off by the length of its offset, { $bytes ->
        [one] 1 byte
       *[other] { $bytes } bytes
    }; an offset counts from the end of the jump
cause_sign_extended = the constant { $constant } is stored in too few bytes, and is sign-extended to { $became }
cause_truncated = the constant { $constant } loses its high bytes, and becomes { $became }
cause_passes_address = f gets the address of the IND variable, and not the value stored there
cause_read_at_generation = f gets what the IND variable held when the wrapper was made; it must be read at every call
cause_pointer_truncated = the pointer keeps only its low 32 bits
cause_function_out_of_reach = it passes when f is near the code, at a 32-bit address; put all 64 bits of f in a register, and call through that
cause_earlier_compilation = it passes in a new process, so some state is left from the last compilation, such as a global that is not reset
cause_later_compilation = it passes on its own, so a later compilation spoils its code
cause_no_final_newline = the file has no final newline, and passes with one
cause_carriage_returns = the file has Windows line ends, and passes when it is plainly spelt
cause_spacing = the file passes with single spaces, no blank lines and a final newline
cause_header_needs_stdio = { $header } uses `FILE`, so include <stdio.h> first

## Beside an instruction.

annotation_died = it died here
annotation_died_inside = it died part of the way into these bytes
annotation_invalid = these bytes are no instruction
annotation_lands_inside = this lands inside the instruction at { $offset }
annotation_leaves_code = this goes outside the code
annotation_exhausts_stack = each time this is taken, the stack is deeper
annotation_overwrites_saved = this overwrites the saved %{ $register }
annotation_overwrites_return_address = this overwrites the return address
annotation_writes_caller_stack = this writes to the caller's stack
annotation_changes_unsaved = this writes %{ $register }, whose 64 bits were not saved
annotation_restores_from_elsewhere = this loads %{ $register } from a place where it was not saved
annotation_returns_without_restoring = this returns without restoring %{ $register }
annotation_stack_below = %rsp is { $bytes } bytes below the return address here
annotation_stack_above = %rsp is { $bytes } bytes above the return address here
annotation_misaligned_call = the stack is not aligned at this call
annotation_saves_undeclared = the function has no such parameter
annotation_wrong_offset = this goes to the wrong instruction
annotation_wrong_constant = this holds the wrong constant
annotation_sets_argument = this is the last to change %{ $register } before f is called
annotation_overwrites_argument = this overwrites the wrapper's argument in %{ $register } before it has been moved
annotation_changes_result = this changes what f returned
annotation_entry = the entry points here
annotation_does_not_load = this does not load
annotation_machine_stopped = it stopped here
annotation_unwritten = { $first }  (nothing was written from here to { $last })
