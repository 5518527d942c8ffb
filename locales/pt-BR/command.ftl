unknown_locale = `--locale` aceita en, pt ou es
