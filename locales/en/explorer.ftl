### The explorer's views, which the playground has too.

explorer_title = { $file } · linbc explorer
explorer_empty = The program has no functions and no statements.
explorer_level = Level
explorer_function = Function
explorer_pane = Pane
explorer_line_sizes = Line { $line } at -O0: { $plain }. At -O2: { $optimised }.
explorer_choose_line = Choose a line in any pane to light up its counterparts.
explorer_instructions =
    { NUMBER($count) } { $count ->
        [one] instruction
       *[other] instructions
    }
explorer_bytes =
    { NUMBER($count) } { $count ->
        [one] byte
       *[other] bytes
    }
explorer_blocks =
    { NUMBER($count) } { $count ->
        [one] block
       *[other] blocks
    }
explorer_more = { $count } more
explorer_no_code = no code
explorer_target_line = (line { $line })
explorer_padding = # padding to { $alignment }
explorer_only_at_o2 = Only -O2 makes specialised copies and outlined parts.
explorer_all_inlined = The object has no code for it: every call was inlined, specialised or removed.
explorer_not_optimised = # This function was not optimised.
explorer_ir_parsed = from the front end
explorer_ir_final = as the back end receives it
explorer_notation = Notation
explorer_notation_title = How to read the IR
explorer_notation_tip = How to read the IR (i)
explorer_machine_code = Machine code at -{ $level }
explorer_ir_after = IR after { $pass }
explorer_folded_passes = The program is large, so the last shows the work of { $count } more passes too.
explorer_no_passes = No pass ran on this function.

## The graph and the frame.

graph_title = Control flow
graph_zoom_out = Zoom out
graph_zoom_out_tip = Zoom out (-)
graph_zoom_in = Zoom in
graph_zoom_in_tip = Zoom in (+)
graph_fit = Fit
graph_fit_tip = Show the whole graph (f)
graph_part = These are blocks { $first } to { $last }. Select a line to see its part.
graph_entry = entry
graph_answer =
    { $answer ->
        [yes] yes
       *[no] no
    }
frame_title = Frame of { $name }
frame_return_address = return address
frame_saved = saved { $register }
frame_padding = padding
frame_caller = ↑ the caller's frame
frame_growth = ↓ the stack grows
frame_registers = Kept in registers

## Keys.

keys_title = Keys
keys_tip = Keys (?)
keys_hint_line = line
keys_hint_pass = pass
keys_hint_all = all keys
keys_line = Select the previous or next line
keys_view = Choose the view
keys_level = Switch between -O0 and -O2
keys_pass = Show the previous or next pass
keys_function = Go to the previous or next function
keys_zoom = Zoom the graph
keys_fit = Fit the graph in its pane
keys_notation = Explain the IR's notation
keys_theme = Switch between light and dark
keys_deselect = Select nothing

## What an instruction's bytes mean.

encoding_title = Encoding
encoding_close = Close the encoding
encoding_part =
    { $name ->
        [Prefix] Prefix
        [Displacement] Displacement
        [Offset] Offset
        [Immediate] Immediate
        [Padding] Padding
        [Data] Data
       *[other] { $name }
    }
encoding_prefix_66 = Makes the operands 16 bits wide.
encoding_prefix_67 = Makes the address 32 bits wide.
encoding_prefix_lock = lock: makes the access to memory atomic.
encoding_prefix_repne = repne: repeats a string instruction while its operands differ.
encoding_prefix_rep = rep: repeats a string instruction %rcx times.
encoding_prefix_notrack = notrack before an indirect jump, whose target then needs no endbr64. Otherwise ignored.
encoding_prefix_fs = The address counts from the segment %fs.
encoding_prefix_gs = The address counts from the segment %gs.
encoding_prefix_segment = Names a segment, which 64-bit code ignores.
encoding_prefix_in_opcode = Is part of the opcode here.
encoding_rex_alone = 0100 and four bits. Its presence alone selects %spl, %bpl, %sil or %dil.
encoding_rex = 0100 and four bits, for 64-bit operands and for %r8 to %r15.
encoding_vex = { $byte } opens it. The bits that number registers are stored inverted.
encoding_modrm = Names the operands.
encoding_sib = The address is base + index × scale.
encoding_opcode = The operation, { $mnemonic }.
encoding_opcode_in_reg = The reg field of ModRM completes it.
encoding_opcode_table = { $escape } selects another table of opcodes.
encoding_opcode_register = It is { $sum }, for { $register }.
encoding_opcode_condition = It is { $sum }, for the condition { $condition }.
encoding_size =
    It takes { $count } { $count ->
        [one] byte
       *[other] bytes, lowest first
    }{ $negative ->
        [true] , in two's complement.
       *[other] .
    }
encoding_linker_distance = The linker fills in the distance from the next instruction, at { $next }.
encoding_distance = The target, at { $target }, minus the next instruction, at { $next }: { $target } − { $next } = { $distance }, or { $hex }.
encoding_displacement = Adds { $value } to the address.
encoding_scaled_displacement = Adds { $value } to the address. EVEX stores it as { $count } units of { $size } bytes.
encoding_immediate = The constant { $value }.
encoding_immediate_register = Its high four bits name { $register }.
encoding_padding = Fills the space up to an aligned address.
encoding_table_element = An element of a read-only table, { $value }.
encoding_jump_table = An entry of a jump table. Its target is { $value } bytes from the table.

## The fields of a byte.

field_register = { $name }, register { $number }
field_operation = selects the operation
field_operation_or_width = with the opcode, selects the operation or its width
field_wide = 64-bit operands
field_usual_width = operands of the usual width
field_adds =
    adds { $amount } to { $field ->
        [opcode] the register in the opcode
       *[other] { $field }
    }
field_adds_nothing = adds nothing
field_table = the opcode is in the table { $table }
field_prefix = stands for the prefix { $prefix }
field_no_prefix = no prefix
field_rounding = the rounding mode, if it has one
field_vector_width = { $bits }-bit vectors
field_mask = %k{ $number } masks the lanes
field_no_mask = no mask
field_zeroing = masked lanes become 0
field_merging = masked lanes keep their values
field_broadcast = one element is read for all lanes
field_no_broadcast = no broadcast
field_no_exceptions = no exceptions
field_unused = not used
field_rm_register = rm is a register
field_rm_memory = rm is memory
field_rm_displaced = rm is memory, with a { $size }-byte displacement
field_rest_of_opcode = the rest of the opcode, written /{ $digit }
field_sib_follows = a SIB byte follows
field_rip = %rip, with a 4-byte displacement
field_base = the base is { $register }
field_no_base = no base, and a 4-byte displacement
field_scale = the index counts { $scale } times
field_index = the index is { $register }
field_vector_index = the index is vector register { $number }
field_no_index = no index
