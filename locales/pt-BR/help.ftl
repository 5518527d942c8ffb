help_locale = en, pt ou es: o idioma das mensagens [padrão: o do sistema]
