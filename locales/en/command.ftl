### What the command says about its arguments and its files.

unknown_locale = `--locale` takes en, pt or es
