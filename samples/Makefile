# Mixes LinB, BPL and LPIS with C. Run `make`, then `./mixed`.
LINBC ?= linbc
CFLAGS ?= -Wall -Wextra

mixed: mixed.o fact.o scale.o gcd.o
mixed.o: fact.h scale.h gcd.h

# The suffix of the output chooses its kind, so objects and headers have the same recipe.
%.o: %.linb ; $(LINBC) $(LINBCFLAGS) $< -o $@
%.h: %.linb ; $(LINBC) $(LINBCFLAGS) $< -o $@
%.o: %.blp  ; $(LINBC) $(LINBCFLAGS) $< -o $@
%.h: %.blp  ; $(LINBC) $(LINBCFLAGS) $< -o $@
%.o: %.lpis ; $(LINBC) $(LINBCFLAGS) $< -o $@
%.h: %.lpis ; $(LINBC) $(LINBCFLAGS) $< -o $@

.PHONY: clean
clean:
	$(RM) mixed mixed.o fact.[oh] scale.[oh] gcd.[oh]
