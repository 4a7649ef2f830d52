"""What readings say of a property, and how surely."""
