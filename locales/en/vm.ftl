### The stack machine.

## Loading.

vm_empty = the file is empty of instructions
vm_too_long = the limit is { $count } instructions and labels
vm_stray = expected an instruction or a label, found `{ $found }`
vm_not_an_instruction = { $word } is not an instruction
vm_missing_operand = { $what } is missing
vm_open_string = this string is never closed
vm_label_redefined = the label { $name } is defined again
vm_label_undefined = the label { $name } is not defined
vm_earlier_definition = the earlier definition
vm_refused = { $machine } does not load { $what }
vm_wanted_integer = an integer
vm_wanted_number = a number
vm_wanted_label = a label
vm_wanted_quoted = a string in double quotes
vm_hint_colon = a colon follows a label only where it is defined
vm_hint_call = `CALL` has no operand: `PUSHA` the label first
vm_hint_extra_operand = it is one operand too many for `{ $mnemonic }`
vm_hint_define_label = to define this label, put `:` after it
vm_hint_maybe_label = if it is a label, put `:` after it
vm_hint_last_label = jumps go to the last one
vm_hint_undefined_label = a run fails if it goes there, and EWVM does not load the file

## What `linbc check` finds.

vm_too_many_findings = only { $count } findings are shown
vm_lacks_operands =
    `{ $mnemonic }` needs { $count } { $count ->
        [one] value
       *[other] values
    }, but the stack has { $depth } above fp
vm_operands_only_on_ewvm = this has its operands only on EWVM, where `RETURN` leaves a function's cells
vm_return_outside_call = a path gets to this `RETURN` without a `CALL`
vm_falls_into_function = a path gets into this function without a `CALL`
vm_hint_stop = end the main code with `STOP`, or jump over this
vm_returns_differ =
    this `RETURN` leaves { $own } { $own ->
        [one] cell
       *[other] cells
    }, but another leaves { $other }
vm_depths_differ = paths meet here at different depths: { $one } and { $other } above fp
vm_hint_depths = a branch or a loop's body pushes more than it pops, or less
vm_only_on_vms = { $what } works only on vms, not on EWVM
vm_only_on_ewvm = { $what } works only on EWVM, not on vms
vm_on_neither = { $what } works neither on vms nor on EWVM
vm_differs = { $what } does one thing on vms and another on EWVM

## The forms that are not portable, as `$what` above.

vm_form_comma_in_check = `CHECK` with a comma
vm_form_check_without_comma = `CHECK` without a comma
vm_form_real = a real that is not digits, a point and digits
vm_form_plus_sign = a number with `+`
vm_form_joined_number = a number with no blank before it
vm_form_joined_instruction = an instruction or a label with no blank before it
vm_form_label_from_digit = a label that starts with a digit
vm_form_block = keeping values in a block
vm_form_label_case = using a label in another letter case
vm_form_label_as_mnemonic = a label that is also a mnemonic
vm_form_hash_comment = a comment after `#`
vm_form_blank_before_colon = a blank before a label's `:`
vm_form_escape = an escape other than `\n`
vm_form_labels_alike = telling labels apart by letter case
vm_form_underscore = `_` in a label
vm_form_undefined_label = a label that is not defined
vm_form_long_dup = duplicating more than one cell
vm_form_dup_below_frame = duplicating a cell below fp
vm_form_store_above_top = a store above the stack's top
vm_form_return_with_cells = `RETURN` with cells above fp

## Running.

vm_ewvm_limit = EWVM would stop here, after { NUMBER($count) } instructions without READ
vm_still_running = on { $machine } the program is still running after { NUMBER($steps) } steps
vm_input_ran_out = the input has run out, so READ gives an empty line
vm_drops_input = { $mnemonic } drops the input { $text }; READ takes a whole line, so give one number on each
vm_machines_differ = vms and EWVM print different results, and this { $mnemonic } is where they part; choose one with --vm-dialect vms or --vm-dialect ewvm
vm_other_failure = on { $machine } it stops at line { $line }, where { $why }
vm_both_fail = { $problem } (that is on { $machine }; { $other })

## Why an instruction fails. Each is the `$problem` of the first, which gives it its subject.

vm_fault = { $mnemonic } { $problem }
vm_wrong_value = needs { $wanted }, but found { $found }
vm_too_few_values =
    needs { $count } { $count ->
        [one] value
       *[other] values
    }, but the stack has { $depth }
vm_too_few_in_frame =
    needs { $count } { $count ->
        [one] value
       *[other] values
    }, but the stack has { $depth } above fp
vm_outside_stack =
    uses gp[{ $index }], which is outside the stack of { $len } { $len ->
        [one] cell
       *[other] cells
    }
vm_outside_block =
    uses index { $index }, which is outside a block of { $len } { $len ->
        [one] cell
       *[other] cells
    }
vm_outside_string =
    uses index { $index }, which is outside a string of { $len } { $len ->
        [one] character
       *[other] characters
    }
vm_no_such_block =
    asks for block { $number }, but the heap has { $count } { $count ->
        [one] block
       *[other] blocks
    }
vm_freed_block = uses a block that has been freed
vm_no_block = finds no block to discard
vm_heap_limit = goes past the heap's limit of { $size } MiB
vm_stack_limit = goes past the stack's limit of { $count } cells
vm_call_limit = overflows the call stack, whose limit is { $count } calls
vm_out_of_memory = ran out of memory
vm_no_call = has no CALL to return to
vm_address_overflow = overflows an address
vm_division_by_zero = makes a division by zero
vm_end_of_input = is at the end of the input
vm_no_number = finds no number in { $text }
vm_bad_input = finds that { $why }
vm_unreadable = could not read: { $reason }
vm_only_ewvm_can = does what only EWVM can

## Values, as `$wanted` and `$found` above.

vm_wanted_small_integer = an integer of 32 bits
vm_wanted_range = an integer from { $low } to { $high }
vm_wanted_size = a size of 0 or more
vm_wanted_character = a character's code
vm_wanted_address = the address of a cell
vm_wanted_block = the address of a block's first cell
vm_wanted_code = an address from PUSHA
vm_string = a string
vm_found_integer = the integer { $value }
vm_found_real = the real { $value }
vm_found_stack_address = the address of a stack cell
vm_found_block_address = the address of a block's cell
vm_found_code_address = the address of an instruction
vm_found_unset = the value of a block's cell that was never set
