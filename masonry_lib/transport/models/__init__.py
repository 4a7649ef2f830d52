"""The models that `simulate` can run, one file for each."""
