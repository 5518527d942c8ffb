### The command's --help.

help_locale = en, pt or es: the language of messages [default: the locale's]
