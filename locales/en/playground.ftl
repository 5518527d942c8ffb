### The playground's page.

play_title = linbc playground
play_loading = Loading the compiler…
play_cannot_start = The compiler could not start: { $reason }
play_missing_file = { $file } is missing
play_crashed = the compiler ran out of memory, or has a bug
play_open = Open
play_open_tip = Samples, your programs and files
play_share = Share
play_download = Download
play_help = Help
play_hint_run = run
play_hint_step = step
play_hint_back = back

## The editor, and its messages.

play_file_name = File name
play_language = Language
play_stack_machine = Stack machine
play_strict = Strict
play_strict_tip = Accept only the assignment's grammar and limits
play_placeholder = Write { $language } here, or open a sample or a file.
play_blank = Nothing here yet.
play_no_errors = No errors.
play_read_as = Read it as { $language }
play_severity =
    { $severity ->
        [error] error
        [warning] warning
       *[note] note
    }
play_severity_at = { $severity }, line { $line }
play_unsaved = This browser will not keep this program: its storage is full or switched off. Download it, or delete others under Open.
play_close_unsaved = This browser will not keep this program: its storage is full or switched off. Close it anyway?
play_command = Command { $number }
play_jump_was = was { $number }
play_jump_lost = this jump's command is gone, and no other has its number
play_jump_redirected = this jump now goes to another command: { $number }, `{ $command }`
play_jump_change = { $original } to { $number } on line { $line }
play_jumps_renumbered = Jumps renumbered: { $changes }.
play_keep_jumps = Keep the jumps as they are now
play_view_waits = This view comes back when the errors are fixed.
play_not_compiled = Stack-machine code is not compiled. It runs as it is.
play_no_code = the program has no code yet

## A run.

play_run = Run
play_run_tip = Run to the end (Ctrl+Enter)
play_stop = Stop
play_back = Back
play_back_tip = Take back a step (F9)
play_step = Step
play_step_tip = Run one line (F10)
play_input = Input
play_input_placeholder = What the program reads, one number on each line
play_entry = Start in
play_before_run = Run goes to the end, and Step goes a line at a time.
play_at_start = At the start: line { $line } is next.
play_paused =
    After { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }, line { $line } is next.
play_running =
    Running: { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    } so far.
play_ended =
    Ended after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }.
play_ended_with_status =
    Ended after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }, with status { $status }.
play_failed = Line { $line }: { $reason }.
play_endless = Stopped, because { $reason }.
play_stopped = Stopped.
play_stopped_at =
    Stopped after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }, at line { $line }.
play_cannot_run = It cannot run: { $reason }.
play_output = Output
play_result = Result: { $result }
play_array = Array: { $items }
play_output_cut = The rest is left out.
play_lines_and_more = { $lines } and more
play_lines_in_sight = { NUMBER($first) }–{ NUMBER($last) } of { $total }
play_steps = Steps
play_steps_empty = Each step is listed here, with what it did.
play_steps_after_run = Back shows the steps that led here.
play_steps_at_start = Step runs the marked line.
play_state = Variables and calls
play_state_empty = Their values appear here.
play_unset = Not set yet
play_more_elements = and { NUMBER($count) } more
play_more_calls =
    and { NUMBER($count) } more { $count ->
        [one] call
       *[other] calls
    }
play_at_line = at line { $line }
play_waits_at_line = waits at line { $line }
play_globals = Globals
play_stack = Stack
play_stack_size =
    { NUMBER($count) } { $count ->
        [one] cell
       *[other] cells
    }, top first

## Dialogs.

play_new_program = New program
play_open_file = Open a file…
play_your_programs = Your programs
play_samples = Samples
play_before_date = before { $date }
play_delete = Delete
play_delete_file = Delete { $file }
play_confirm_delete = Delete { $file } of { $date }? This cannot be undone.
play_cannot_open = It cannot be opened
play_file_too_large = it is larger than the page's limit of 2 MiB
play_save = Save
play_object = Object
play_assembly = Assembly
play_listing = Listing
play_stack_machine_code = Stack-machine code
play_levels = `-O0` translates line by line, and `-O2` optimises. The code is for x86-64 Linux.
play_link = Link
play_link_holds_all = The link itself holds the program and its input.
play_copied = Copied.
play_link_damaged = The link is damaged
play_link_advice = It may have been cut short. Ask for it again.
play_about = The whole compiler runs in this page, and nothing that you write leaves it. Each of your programs is kept in this browser, under Open, until you delete it. You can also drop a file on the page.
play_key_run = Run to the end
play_key_step = Step forwards or back
play_key_stop = Stop a run. In the editor, Esc and then Tab leaves it.
play_keys_in_views = In the views of the compiled code

## The titles in `playground/samples.json`.

sample_sort = Sort numbers
sample_sieve = Count primes
sample_fact = Factorial
sample_squad = Sum of squares
sample_scale = Arrays and calls
sample_suma = Sum and product
sample_squares = Sum of squares, by recursion
sample_power = Power
sample_larger = The larger of two
sample_divisor = Greatest common divisor
sample_powers = Power, by recursion
