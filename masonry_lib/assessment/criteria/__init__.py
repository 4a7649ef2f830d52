"""One file for each risk. `criterion` says what each defines, and `verdict` lists them."""
