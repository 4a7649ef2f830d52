"""The paper's own studies: the flux test, and a bridge section with its thermal stress."""
