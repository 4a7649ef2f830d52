"""What a run means for a building: settling, U-values, mould, frost, and the verdict."""
