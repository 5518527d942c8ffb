unknown_locale = `--locale` acepta en, pt o es
