### The command's --help. `src/cli/help.rs` tells how an option finds its message.

help_about = An x86-64 compiler for LinB, LBS, Simples, SBas, SB, BPL, LPIS and Micro
help_examples =
    Examples:
      linbc fact.linb -o fact.o      an object that defines `fact`, for C to call
      linbc sieve.lpis -o sieve      an executable
      linbc -O0 -S < prog.blp        BPL to assembly, by the course's rules
      linbc prog.lpis -o prog.html   a page that shows each stage of the compilation
      linbc run fact.linb 5          compile in memory and run
      linbc repl                     the Micro console
help_gcc_flags = A C project's flags are accepted too, such as -MD and -fcf-protection.
help_files = Source files; `-`, or none with piped input, is standard input
help_output = The output, whose suffix chooses its kind; `-` is standard output
help_emit = obj, exe, asm, header, vm, ir, listing or html [default: obj]
help_object = The same as --emit obj
help_assembly = The same as --emit asm
help_export = The only global functions; without `main`, no main statements
help_debug = Add DWARF debug information
help_lang = linb, bpl, lpis, micro, lbs, simples, sbas, sb, vm [default: detected]
help_strict = Accept only the assignment's grammar and limits
help_name = The symbol of a LinB-family function [default: the file's stem]
help_entry = The BPL function that a program starts in [default: f1]
help_level = -O0 translates statement by statement; -O2 optimises [default: 2]
help_march = Also -march=: x86-64, x86-64-v3, x86-64-v4, native [default: any]
help_checks = Stop on a bad index or division [default]
help_no_checks = Leave those checks out
help_remarks = -Rpass names the vectorised loops; -Rpass-missed explains the rest
help_time_passes = Show what each stage took
help_quiet = Show no warnings
help_warnings = -Werror makes warnings fail, and -Werror=NAME only that one
help_error_format = human, short or json
help_color = auto, always or never
help_locale = en, pt or es: the language of messages [default: the system's]
help_generate = Print the manual page (man) or completions (bash, zsh, fish)
help_vm_dialect = vms or ewvm, for stack-machine code [default: by content]
help_help = Print help
help_version = Print version
help_help_about = Print this message or the help of the given subcommand(s)

help_run_about = Compile into memory and execute
help_run_examples =
    Examples:
      linbc run diff.linb 3 -7           prints the result
      linbc run prog.blp 4 1,2,3         f1(4, {"{"}1,2,3{"}"}); prints the result, then the array
      linbc run --entry f3 prog.blp 9    another BPL function
      echo 14 27 | linbc run suma.txt    LPIS and Micro read standard input
      linbc run --trace fact.linb 3      shows each step
      linbc run prog.vm                  stack-machine assembly
help_run_file = The program; `-` is standard input
help_run_arguments = For a function: integers, and BPL's arrays as 1,2,3
help_run_trace = Show each step on standard error; --trace=f,g only in f and g
help_run_max_steps = Stop after N steps, and show the line, the variables and the calls

help_check_about = Report mistakes, and write nothing
help_check_files = Source files or stack-machine code; `-` is standard input
help_repl_about = Run Micro statements as they are typed

help_test_about = Find the faults in a student's own compiler
help_test_examples =
    Examples:
      linbc test compilalinb.c                         C files or a folder; they give the language
      linbc test --lang bpl tradutor.c                 BPL on standard input, assembly on output
      linbc test --lang lpis --command './lpis {"{"}{"}"}'     anything already built; {"{"}{"}"} is the source
      linbc test --course course.toml t2.c             the language as this term has it
      linbc test compilalinb.c --cases exemplos/       your own programs too
      linbc test --each turma.zip --report notas.xlsx  a class, as Moodle gives it or in a folder
help_test_paths = C files, a folder or an archive
help_test_lang = The language that it compiles [default: detected]
help_test_course = This term's weights, and its changes to the language, in TOML
help_test_function = The C function that compiles, if it has another name than the assignment's
help_test_command = The compiler, already built. Without {"{"}{"}"}, the source is standard input
help_test_build = Run this once before the command, as `make`, in a copy of the folder
help_test_allow = Let the command read, or the C include, this file or folder too
help_test_file = The file to take, where several could be the compiler
help_test_each = Grade a class: each PATH is a submission, or one folder or archive holds them all
help_test_cases = Your own programs, as files or folders, to try besides ours
help_test_only = Try only this topic
help_test_seed = Chooses the random programs [default: 1]
help_test_count = How many random programs to try
help_test_report = Also write a .xlsx, .csv, .json, .html, .md or JUnit .xml file; may be repeated
help_test_feedback = Also write a page for each submission, in a folder or in a .zip for Moodle
help_test_worksheet = Fill in a copy of Moodle's grading worksheet, as NAME-filled.csv
help_test_format = What to print: text, gradescope or junit [default: text]
help_test_program = Try only this program, with \n for each line end
help_test_arguments = The arguments or the input for --program and --cases
help_test_show = Show the code for --program and --cases, beside linbc's at -O0
help_test_gdb = Open gdb at the code for --program
help_test_unconfined = Allow --each on a kernel that cannot confine submissions

help_random_about = Print a random program
help_random_examples =
    Examples:
      linbc random --lang linb --seed 3 > three.linb
      linbc random --lang bpl --expected     also some calls and their results, as comments
help_random_lang = linb, bpl, lpis, micro, lbs, simples, sbas or sb
help_random_course = Keep to the language as this course file changes it
help_random_seed = The same seed gives the same program [default: 1]
help_random_count = Print the programs of so many seeds, with a blank line between [default: 1]
help_random_expected = Add some runs and their right results, as comments

## Headings, and the names of values.

help_heading_usage = Usage:
help_heading_commands = Commands:
help_heading_arguments = Arguments:
help_heading_options = Options:
help_value_options = OPTIONS
help_value_file = FILE
help_value_path = PATH
help_value_kind = KIND
help_value_name = NAME
help_value_lang = LANG
help_value_symbol = SYMBOL
help_value_level = LEVEL
help_value_form = FORM
help_value_when = WHEN
help_value_what = WHAT
help_value_language = LANGUAGE
help_value_argument = ARGUMENT
help_value_functions = FUNCTIONS
help_value_topic = TOPIC
help_value_text = TEXT
help_value_format = FORMAT
help_value_command = COMMAND
