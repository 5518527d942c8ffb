### What -Rpass and -Rpass-missed say about a loop.

remark_interchanged = this loop is swapped with the one inside it, so that memory is read row by row
remark_split = this loop is split where a test of its counter changes, and each part runs without the test
remark_vectorised = this loop is vectorised, and does up to { $lanes } iterations at once
remark_partly_vectorised = a part of this loop is vectorised, and does up to { $lanes } iterations at once
remark_call = this loop is not vectorised, because it does input or output, or calls a function that is not inlined
remark_operation = this loop is not vectorised, because it has an operation that vectors lack, such as clearing an array
remark_size = this loop is not vectorised, because its body is too long
remark_control_flow = this loop is not vectorised, because a jump in it enters or leaves an inner loop from the side
remark_exits = this loop is not vectorised, because it can end early, after an iteration has stored a value or run an inner loop
remark_recurrence = this loop is not vectorised, because each iteration needs a value that the one before it computes
remark_dependence = this loop is not vectorised, because an iteration may use an element that a nearby iteration writes
remark_unknown_length = this loop is not vectorised, because it can end early, and vectors would read past that point in an array of unknown length
remark_checks = this loop is not vectorised, because a check in it might then fail on another line than it does now
remark_cost = this loop is not vectorised, because vectors would not be faster: the loop is short, or its elements lie far apart
remark_processor = this loop is not vectorised, because `-march` names a processor without AVX2
remark_inside_vector_loop = this loop is not vectorised, because the loop around it is vectorised instead
