"""Each exam's result: `<exam>_screens.pages()` for the LCD and `<exam>_paper.body()` for the printer."""
