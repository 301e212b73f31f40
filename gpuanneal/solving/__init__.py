"""What `solve` chooses: the pilot, the temperatures, the population and the rounds."""
