"""What all models of porous materials share: tables of the laws, the start, surplus water."""
