"""What a case keeps of its measurements."""
