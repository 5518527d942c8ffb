CARGO ?= cargo

.PHONY: test
test:
	$(CARGO) test --locked
