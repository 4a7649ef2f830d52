"""What a run means for a building: settling, the criteria, and the verdict."""
